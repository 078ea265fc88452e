import { Dialog } from '@jupyterlab/apputils';
import type { Contents } from '@jupyterlab/services';
import type { IDisposable } from '@lumino/disposable';
import { Signal, type ISignal } from '@lumino/signaling';
import type { JsonObject } from '../../core/json';
import { cancellation, isCancellation, unlessMissing } from '../errors';
import type { NotebookContext } from '../notebooks';
import { Edits } from './edits';
import { wrapSave } from './patches';
import type { Fetch, IStages, Send } from './stages';

/** How the disk compares with what was last read or written. */
export type DiskState = 'unchanged' | 'changed' | 'missing';

/** A call of `context.save()`, while it has its turn. */
interface IFlight {
  readonly isQuiet: boolean;
  /** That of the content being saved. */
  revision?: number;
  phase: 'checking' | 'writing' | 'written';
  hasConflict?: boolean;
  /** Then its duration is the user's, and tells nothing of the server. */
  sawDialog?: boolean;
}

/** The file of an open notebook: what is on disk, what is unsaved, and the way between. */
export class OpenFile implements IDisposable {
  constructor(
    context: NotebookContext,
    contents: Contents.IManager,
    stages: IStages
  ) {
    this.context = context;
    this.edits = new Edits(context);
    this._contents = contents;
    this._stages = stages;
    wrapSave(context, save => this._saveInTurn(save));
    context.saveState.connect(this._onSaveState, this);
    context.fileChanged.connect(this._onFileChanged, this);
    Dialog.tracker.widgetAdded.connect(this._onDialog, this);
  }

  readonly context: NotebookContext;
  readonly edits: Edits;

  /** Emitted when `isBusy` may have changed. */
  get changed(): ISignal<this, void> {
    return this._changed;
  }

  /** Emitted after each save that wrote the file. */
  get saved(): ISignal<this, void> {
    return this._saved;
  }

  /**
   * The notebook as it was last read or written, and so scrubbed if the file is. Not copied:
   * never change it. `null` until the first load, and under real-time collaboration.
   */
  get base(): Readonly<JsonObject> | null {
    return this._base;
  }

  get isBusy(): boolean {
    return this._waiting > 0;
  }

  /** How long the last save took, in seconds. */
  get duration(): number {
    return this._duration;
  }

  /** Whether the save in flight found that the file had changed on disk. */
  get isInConflict(): boolean {
    return !!this._flight?.hasConflict;
  }

  get isDisposed(): boolean {
    return this._isDisposed;
  }

  /** Ask the server, between saves, since a save's own write would look like a change. */
  checkDisk(): Promise<DiskState> {
    return this.exclusively(async () => {
      const disk = await unlessMissing(
        this._contents.get(this.context.path, { content: false, hash: true })
      );
      return !disk ? 'missing' : this._differs(disk) ? 'changed' : 'unchanged';
    });
  }

  /** Run `task` when no save is in flight, and start none until it ends. It must not save. */
  exclusively<T>(task: () => Promise<T>): Promise<T> {
    this._waiting++;
    const result = this._queue.then(task).finally(() => {
      this._waiting--;
      this._changed.emit();
    });
    this._queue = result.catch(() => undefined);
    this._changed.emit();
    return result;
  }

  /** Save, with no dialog if the write fails. */
  async saveQuietly(): Promise<void> {
    this._isNextQuiet = true;
    try {
      await this.context.save();
    } catch (error) {
      throw (isCancellation(error) && error.cause) || error;
    }
  }

  /** A load, from the server's answer to what the model is given. */
  async read(get: Fetch): Promise<Contents.IModel> {
    const stages = this._stages;
    const load = { context: this.context, path: this.context.path };
    let fetched: Contents.IModel | undefined;
    const fetch: Fetch = async () => (fetched = await get());

    const file = await (stages.reattach?.(load, fetch) ?? fetch());
    stages.noteScript?.(load, file);
    await stages.askTrust?.(load, file);
    await stages.keepScreen?.(load);
    this._fetched = fetched ?? file;
    return file;
  }

  /** JupyterLab's look at the disk, by which a save decides to ask "File Changed". */
  async inspect(get: Fetch): Promise<Contents.IModel> {
    const flight = this._flight;
    const disk = await get();
    if (flight?.phase === 'checking') {
      flight.hasConflict ||= this._differs(disk);
    }
    return disk;
  }

  /** A save, from the content that JupyterLab took from the model to the server. */
  async write(
    path: string,
    options: Partial<Contents.IModel>,
    put: (options: Partial<Contents.IModel>) => Promise<Contents.IModel>
  ): Promise<Contents.IModel> {
    const stages = this._stages;
    const save = { context: this.context, path, options };
    const isOwn = path === this.context.path;
    const flight = isOwn ? this._flight : null;
    const send: Send = async ({ options }) => {
      const file = await put(options);
      if (isOwn && !this.context.model.collaborative) {
        this._base = options.content;
        this._fetched = undefined;
      }
      return file;
    };
    if (flight) {
      flight.phase = 'writing';
    }

    try {
      if (flight?.hasConflict) {
        await stages.keepOverwritten?.(save);
      }
      const vouched = stages.vouch?.(save) ?? save;
      const file = await (stages.scrub?.(vouched, send) ?? send(vouched));
      await stages.writeScript?.(save);
      if (flight) {
        flight.phase = 'written';
      }
      return file;
    } catch (error) {
      // A cancelled save is the one failure that JupyterLab shows no dialog for.
      throw flight?.isQuiet
        ? cancellation('The autosave failed.', error)
        : error;
    }
  }

  dispose(): void {
    this._isDisposed = true;
    this.edits.dispose();
    Signal.clearData(this);
  }

  /** `save` is JupyterLab's, which takes the content and then calls `inspect` and `write`. */
  private _saveInTurn(save: () => Promise<void>): Promise<void> {
    const flight: IFlight = { isQuiet: this._isNextQuiet, phase: 'checking' };
    this._isNextQuiet = false;
    return this.exclusively(async () => {
      const start = performance.now();
      this._flight = flight;
      await save().finally(() => (this._flight = null));
      if (flight.phase === 'written') {
        if (!flight.sawDialog) {
          this._duration = (performance.now() - start) / 1000;
        }
        this._saved.emit();
      }
    });
  }

  /** By the rule of JupyterLab's own save. */
  private _differs(disk: Contents.IModel): boolean {
    const { contentsModel: known, lastModifiedCheckMargin } = this.context;
    return known?.hash && disk.hash
      ? known.hash !== disk.hash
      : Date.parse(disk.last_modified) -
          Date.parse(known?.last_modified ?? '') >
          lastModifiedCheckMargin;
  }

  private _onSaveState(_: unknown, state: string): void {
    const flight = this._flight;
    if (flight && state === 'started') {
      // The content is taken right after this signal, whose other slots may still edit it.
      queueMicrotask(() => (flight.revision ??= this.edits.revision));
    } else if (flight?.phase === 'written' && state === 'completed') {
      // JupyterLab has just marked all as saved, even what the file lacks.
      this.edits.markSavedUpTo(flight.revision ?? -1);
    }
  }

  /** Any extension may fetch the file, so a fetch counts only once the context has taken it. */
  private _onFileChanged(_: unknown, known: Partial<Contents.IModel>): void {
    const file = this._fetched;
    if (
      file &&
      file.last_modified === known.last_modified &&
      file.hash === known.hash
    ) {
      this._base = file.content ?? null;
      this._fetched = undefined;
    }
  }

  private _onDialog(): void {
    if (this._flight) {
      this._flight.sawDialog = true;
    }
  }

  private _base: JsonObject | null = null;
  private _changed = new Signal<this, void>(this);
  private _contents: Contents.IManager;
  private _duration = 0;
  private _fetched?: Contents.IModel;
  private _flight: IFlight | null = null;
  private _isDisposed = false;
  private _isNextQuiet = false;
  private _queue: Promise<unknown> = Promise.resolve();
  private _saved = new Signal<this, void>(this);
  private _stages: IStages;
  private _waiting = 0;
}
