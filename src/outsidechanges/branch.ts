import type { Contents } from '@jupyterlab/services';
import type { OpenFile } from '../host/document/openfile';
import { ServerRoute } from '../host/server';

/** Names of branches; "" where git has none checked out, as during a rebase. */
export interface ISwitch {
  readonly from: string;
  readonly to: string;
}

interface IBranchAnswer {
  /** `null` outside a repository. */
  readonly branch: string | null;
  /** The branch before the last switch, and how many seconds ago that was. */
  readonly left?: { readonly branch: string; readonly age: number };
}

/** When unsaved edits began, and on which branch once the server has told. */
interface IBeginning {
  readonly time: number;
  branch?: Promise<string | null>;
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

  /**
   * The switch of branch since those edits began, if there was one.
   *
   * @throws If the server does not tell, which must not pass for no switch.
   */
  async findSwitch(): Promise<ISwitch | null> {
    const beginning = this._beginning;
    const from = (beginning && (await this._branchAt(beginning))) ?? null;
    const to = from === null ? null : (await this._ask()).branch;
    // A save may have ended those edits in the meantime.
    const isCurrent = beginning === this._beginning;
    return isCurrent && from !== null && to !== null && from !== to
      ? { from, to }
      : null;
  }

  private _onSaved(): void {
    this._beginning = undefined;
    this._onEdited();
  }

  private _onEdited(): void {
    if (!this._file.edits.areUnsaved) {
      this._beginning = undefined;
    } else if (!this._beginning && this.isKnown) {
      const beginning = (this._beginning = { time: performance.now() });
      // Later, as a merge and a kernel's start mark the notebook unsaved for a moment.
      window.setTimeout(() => {
        if (this._beginning === beginning && this._file.edits.areUnsaved) {
          this._branchAt(beginning).catch(() => undefined);
        }
      });
    }
  }

  /** A switch can overtake the question, so one that is younger than the edits does not count. */
  private _branchAt(beginning: IBeginning): Promise<string | null> {
    return (beginning.branch ??= this._ask().then(
      ({ branch, left }) =>
        left && left.age * 1000 < performance.now() - beginning.time
          ? left.branch
          : branch,
      error => {
        beginning.branch = undefined;
        throw error;
      }
    ));
  }

  private _ask(): Promise<IBranchAnswer> {
    return this._route.request('GET', this._file.context.path);
  }

  private _beginning?: IBeginning;
  private _file: OpenFile;
  private _route: ServerRoute;
}
