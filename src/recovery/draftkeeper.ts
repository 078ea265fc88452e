import type { YCellType } from '@jupyter/ydoc';
import type { ICellModel } from '@jupyterlab/cells';
import { PromiseDelegate, UUID } from '@lumino/coreutils';
import type { IDisposable } from '@lumino/disposable';
import { Signal } from '@lumino/signaling';
import type { JsonObject } from '../core/json';
import { withoutResults } from '../core/notebook/withoutresults';
import {
  untrustedCell,
  untrustedNotebook,
  type ICell,
  type INotebook
} from '../core/notebook/value';
import type { FileVersion } from '../host/document/fileversion';
import type { OpenFile } from '../host/document/openfile';
import type { INotebookHistory } from '../tokens';
import { fitDraft } from './draft';
import type { DraftStore } from './draftstore';

const DELAY_MS = 1000;
const LOCK_PREFIX = 'nbscribe-draft:';

/** Keeps the unsaved edits of an open notebook in the browser. */
export class DraftKeeper implements IDisposable {
  constructor(options: DraftKeeper.IOptions) {
    this._options = options;
    const { context, edits } = options.file;
    edits.changed.connect(this._onChanged, this);
    context.pathChanged.connect(this._onChanged, this);
    document.addEventListener('visibilitychange', this);
    // The browser lets go of it when the tab dies. There are no locks on plain HTTP.
    navigator.locks
      ?.request(LOCK_PREFIX + this.id, () => this._closed.promise)
      .catch(() => undefined);
  }

  readonly id = UUID.uuid4();

  get isDisposed(): boolean {
    return this._isDisposed;
  }

  /** The ids of the drafts whose notebooks are open, in any tab, as far as can be told. */
  static async live(): Promise<Set<string | undefined>> {
    const locks = await navigator.locks?.query().catch(() => undefined);
    return new Set(locks?.held?.map(l => l.name?.replace(LOCK_PREFIX, '')));
  }

  /** Bring the draft up to date now. Resolves to whether that worked. */
  flush(): Promise<boolean> {
    window.clearTimeout(this._timer);
    this._timer = undefined;
    this._queue = this._queue
      .then(() => this._update())
      .then(
        () => true,
        error => {
          this._options.onError(error);
          return false;
        }
      );
    return this._queue;
  }

  /** A hidden tab may be ended without notice, and its timers are slowed. */
  handleEvent(): void {
    if (this._timer !== undefined) {
      void this.flush();
    }
  }

  /** A notebook is only ever closed on purpose, so this drops the draft. */
  dispose(): void {
    this._isDisposed = true;
    document.removeEventListener('visibilitychange', this);
    Signal.clearData(this);
    void this.flush().then(() => this._closed.resolve());
  }

  private _onChanged(): void {
    if (this._options.file.edits.areUnsaved) {
      // No `Debouncer`: steady typing must not put the draft off, and `flush` runs it early.
      this._timer ??= window.setTimeout(() => void this.flush(), DELAY_MS);
    } else if (this._isStored) {
      void this.flush();
    }
  }

  private get _isNeeded(): boolean {
    return !this._isDisposed && this._options.file.edits.areUnsaved;
  }

  private async _update(): Promise<void> {
    const { file, history, store, server } = this._options;
    if (!this._isNeeded) {
      if (this._isStored) {
        this._isStored = false;
        await store.delete(this.id);
      }
      return;
    }
    const { path, contentsModel } = file.context;
    const { version } = file;
    const time = Date.now();
    const whole = this._content();
    const rule = await history.storageRule();
    const content = fitDraft(untrustedNotebook(rule.apply(whole)));
    if (!content) {
      throw new DraftTooLargeError();
    }
    // Recovery then takes the outputs that the rule kept out from the open notebook.
    const omitted = rule.outputs
      ? content.omitted
      : [...new Set(['outputs' as const, ...content.omitted])];
    const isFirst = !this._isStored;
    this._isStored = true;
    const base = contentsModel?.hash ?? null;
    await store.write(
      { id: this.id, server, path, time, base },
      { ...content, omitted },
      isFirst || version !== this._storedBase
        ? version && baseOf(rule.apply(version.shown))
        : undefined
    );
    this._storedBase = version;
    if (isFirst) {
      await store.prune();
    }
    if (!this._isNeeded) {
      await this._update();
    }
  }

  /** Only cells that changed are read again, so that typing stays smooth in a large notebook. */
  private _content(): INotebook {
    const { model } = this._options.file.context;
    const cells = [...model.cells].map(
      cell => this._cells.get(cell) ?? this._read(cell)
    );
    return {
      cells,
      metadata: model.metadata,
      nbformat: model.nbformat,
      nbformat_minor: model.nbformatMinor
    };
  }

  private _read(cell: ICellModel): ICell {
    const json = untrustedCell(cell.toJSON());
    this._cells.set(cell, json);
    // Yjs, unlike the cell's signals, also tells of text that is appended to an output.
    const { ymodel } = cell.sharedModel as YCellType;
    const forget = (): void => {
      this._cells.delete(cell);
      ymodel.unobserveDeep(forget);
    };
    ymodel.observeDeep(forget);
    return json;
  }

  private _cells = new WeakMap<ICellModel, ICell>();
  private _closed = new PromiseDelegate<void>();
  private _isDisposed = false;
  private _isStored = false;
  private _options: DraftKeeper.IOptions;
  private _queue = Promise.resolve(true);
  private _storedBase: FileVersion | null = null;
  private _timer?: number;
}

export namespace DraftKeeper {
  export interface IOptions {
    file: OpenFile;
    history: INotebookHistory;
    store: DraftStore;
    server: string;
    onError: (error: Error) => void;
  }
}

function baseOf(shown: JsonObject): INotebook | null {
  return fitDraft(untrustedNotebook(withoutResults(shown)))?.notebook ?? null;
}

export class DraftTooLargeError extends Error {}
