import type { Contents } from '@jupyterlab/services';
import type { IDisposable } from '@lumino/disposable';
import { Signal, type ISignal } from '@lumino/signaling';
import type { JsonObject } from '../../core/json';
import { unlessMissing } from '../errors';
import type { NotebookContext } from '../notebooks';
import { Edits } from './edits';
import { FileVersion } from './fileversion';
import { Saver } from './saver';
import type { Fetch, ILoad, IStages } from './stages';

/** How the disk compares with what was last read or written. */
export type DiskState = 'unchanged' | 'changed' | 'missing';

/** The file of an open notebook: what is on disk, what is unsaved, and the way between. */
export class OpenFile implements IDisposable {
  /** @param contents Its `get` leads straight to the server, past `read` and `Saver.inspect`. */
  constructor(
    context: NotebookContext,
    contents: Pick<Contents.IManager, 'get'>,
    stages: IStages
  ) {
    this.context = context;
    this.edits = new Edits(context);
    this._contents = contents;
    this._stages = stages;
    this.saver = new Saver(this, stages, {
      catchUp: disk => this._catchUp(disk),
      differs: disk => this._differs(disk),
      onWritten: version => {
        this._version = version;
        this._fetched = undefined;
      }
    });
    context.fileChanged.connect(this._onFileChanged, this);
  }

  readonly context: NotebookContext;
  readonly edits: Edits;
  readonly saver: Saver;
  /** Emitted by whoever follows the file, on finding nothing on disk in the way of autosave. */
  readonly cleared = new Signal<this, void>(this);

  /** Emitted when `isBusy` may have changed. */
  get changed(): ISignal<this, void> {
    return this._changed;
  }

  /** Emitted after each save that wrote the file. */
  get saved(): ISignal<unknown, void> {
    return this.saver.saved;
  }

  /** What was last read or written. `null` until then, and under real-time collaboration. */
  get version(): FileVersion | null {
    return this._version;
  }

  /** The notebook of that version as it is on disk, and so scrubbed if the file is. */
  get base(): Readonly<JsonObject> | null {
    return this._version?.stored ?? null;
  }

  get isBusy(): boolean {
    return this._waiting > 0;
  }

  get isDisposed(): boolean {
    return this._isDisposed;
  }

  /** The file's time and size, for which the server reads nothing; `undefined` if it is gone. */
  glance(): Promise<Contents.IModel | undefined> {
    return this._describe(false);
  }

  /**
   * Ask the server, between saves, since a save's own write would look like a change.
   * A change that the stage `catchUp` takes in is none.
   */
  checkDisk(): Promise<DiskState> {
    return this.exclusively(async () => {
      const disk = await this._describe(true);
      if (!disk) {
        return 'missing';
      }
      return !(await this._catchUp(disk)) && this._differs(disk)
        ? 'changed'
        : 'unchanged';
    });
  }

  /** Why the user must be the one to save, if they must. */
  async autosaveHold(): Promise<string | undefined> {
    return this._stages.holdAutosave?.(this._load);
  }

  /** Fetch the file as a load would, and leave the screen alone. */
  async fetchVersion(): Promise<FileVersion> {
    const options = { type: 'notebook', content: true, hash: true };
    return this._fetch(() => this._contents.get(this.context.path, options));
  }

  /** Count `version`, which the screen now includes, as the last that was read. */
  async adopt(version: FileVersion): Promise<void> {
    this._version = this._adopted = version;
    // The one public way to give the context a new hash. Without content, it loads nothing.
    await this.edits
      .keepingUnsaved(() => this.context.revert())
      .finally(() => (this._adopted = undefined));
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

  /** A load, from the server's answer to what the model is given. */
  async read(get: Fetch): Promise<Contents.IModel> {
    if (this._adopted) {
      return this._adopted.about;
    }
    const version = await this._fetch(get);
    await this._stages.keepScreen?.(this._load, version.about);
    this._fetched = version;
    return { ...version.about, content: version.shown };
  }

  dispose(): void {
    this._isDisposed = true;
    this.edits.dispose();
    Signal.clearData(this.saver);
    Signal.clearData(this);
  }

  private get _load(): ILoad {
    return { context: this.context, path: this.context.path };
  }

  private _describe(hash: boolean): Promise<Contents.IModel | undefined> {
    const options = { content: false, hash };
    return unlessMissing(this._contents.get(this.context.path, options));
  }

  private async _fetch(get: Fetch): Promise<FileVersion> {
    const [stages, load] = [this._stages, this._load];
    let fetched: Contents.IModel | undefined;
    const fetch: Fetch = async () => (fetched = await get());
    const open: Fetch = () => stages.reattach?.(load, fetch) ?? fetch();

    const file = await (stages.rescue?.(load, open) ?? open());
    stages.noteScript?.(load, file);
    await stages.askTrust?.(load, file);
    return new FileVersion(file, (fetched ?? file).content, file.content);
  }

  private async _catchUp(disk: Contents.IModel): Promise<boolean> {
    return (
      this._version?.recognize(disk) === false &&
      !!(await this._stages.catchUp?.(this._load, disk))
    );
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

  /** Any extension may fetch the file, so a fetch counts only once the context has taken it. */
  private _onFileChanged(_: unknown, known: Partial<Contents.IModel>): void {
    const version = this._fetched;
    if (
      version &&
      version.about.last_modified === known.last_modified &&
      version.about.hash === known.hash
    ) {
      this._version = version.stored ? version : null;
      this._fetched = undefined;
    }
  }

  private _adopted?: FileVersion;
  private _changed = new Signal<this, void>(this);
  private _contents: Pick<Contents.IManager, 'get'>;
  private _fetched?: FileVersion;
  private _isDisposed = false;
  private _queue: Promise<unknown> = Promise.resolve();
  private _stages: IStages;
  private _version: FileVersion | null = null;
  private _waiting = 0;
}
