import type { Contents } from '@jupyterlab/services';
import type { OpenFile } from '../host/document/openfile';
import { ServerRoute } from '../host/server';

/** Names of branches; "" where git has none checked out, as during a rebase. */
export interface ISwitch {
  readonly from: string;
  readonly to: string;
}

/** Knows on which branch of git the unsaved edits of a notebook were begun. */
export class BranchOfEdits {
  constructor(file: OpenFile, contents: Contents.IManager) {
    this._file = file;
    this._route = new ServerRoute(contents, 'branch');
    file.saved.connect(this._onSaved, this);
    file.edits.changed.connect(this._onEdited, this);
  }

  /** Without the server extension, any change on disk may have been a switch. */
  get isKnown(): boolean {
    return this._route.serves(this._file.context.path);
  }

  /** The switch of branch since those edits began, if there was one. Never fails. */
  async findSwitch(): Promise<ISwitch | null> {
    const from = await this._begunOn;
    const to = typeof from === 'string' ? await this._ask() : null;
    return typeof from === 'string' && to !== null && from !== to
      ? { from, to }
      : null;
  }

  private _onSaved(): void {
    this._begunOn = undefined;
    this._onEdited();
  }

  private _onEdited(): void {
    // Later, as a merge and a kernel's start mark the notebook unsaved for a moment.
    if (!this._file.edits.areUnsaved) {
      this._begunOn = undefined;
    } else if (!this._begunOn && this.isKnown) {
      this._begunOn = new Promise(resolve => window.setTimeout(resolve)).then(
        () => (this._file.edits.areUnsaved ? this._ask() : null)
      );
    }
  }

  private _ask(): Promise<string | null> {
    return this._route
      .request<{ branch: string | null }>('GET', this._file.context.path)
      .then(
        ({ branch }) => branch,
        () => null
      );
  }

  private _begunOn?: Promise<string | null>;
  private _file: OpenFile;
  private _route: ServerRoute;
}
