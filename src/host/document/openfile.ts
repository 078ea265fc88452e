import { Dialog } from '@jupyterlab/apputils';
import type { Contents } from '@jupyterlab/services';
import type { IDisposable } from '@lumino/disposable';
import { Signal, type ISignal } from '@lumino/signaling';
import type { JsonObject } from '../../core/json';
import {
  cancellation,
  isCancellation,
  statusOf,
  unlessMissing
} from '../errors';
import type { NotebookContext } from '../notebooks';
import { Edits } from './edits';
import { FileVersion } from './fileversion';
import { hasNewConflicts } from './newconflicts';
import { wrapSave } from './patches';
import type { Fetch, ILoad, IStages, Send } from './stages';

/** How often a save starts again because another program has just written the file. */
const MAX_ATTEMPTS = 5;
const PRECONDITION_FAILED = 412;

/** How the disk compares with what was last read or written. */
export type DiskState = 'unchanged' | 'changed' | 'missing';

/** A call of `context.save()`, while it has its turn. */
interface IFlight {
  readonly isQuiet: boolean;
  /** That of the content being saved. */
  revision?: number;
  phase: 'checking' | 'writing' | 'written';
  /** When the file was last modified, as this save found it. */
  found?: string;
  hasConflict?: boolean;
  /** Set if it was called off, as another program wrote the file after its content was taken. */
  isOvertaken?: boolean;
  /** Then its duration is the user's, and tells nothing of the server. */
  sawDialog?: boolean;
}

/** The file of an open notebook: what is on disk, what is unsaved, and the way between. */
export class OpenFile implements IDisposable {
  /** @param contents Its `get` leads straight to the server, past `read` and `inspect`. */
  constructor(
    context: NotebookContext,
    contents: Pick<Contents.IManager, 'get'>,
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

  /** How long the last save took, in seconds. */
  get duration(): number {
    return this._duration;
  }

  /** Whether a write to its path is its own. A new notebook's first save has no flight. */
  get isSaving(): boolean {
    return !!this._flight || !this.context.isReady;
  }

  /** Whether the save in flight found that the file had changed on disk. */
  get isInConflict(): boolean {
    return !!this._flight?.hasConflict;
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
    if (this._adopted) {
      return this._adopted.about;
    }
    const version = await this._fetch(get);
    await this._stages.keepScreen?.(this._load, version.about);
    this._fetched = version;
    return { ...version.about, content: version.shown };
  }

  /** JupyterLab's look at the disk, by which a save decides to ask "File Changed". */
  async inspect(get: Fetch): Promise<Contents.IModel> {
    const flight = this._flight;
    const disk = await get();
    if (flight?.phase === 'written') {
      this._version?.recognize(disk);
    } else if (flight?.phase === 'checking') {
      flight.found = disk.last_modified;
      const hasCaughtUp = await this._catchUp(disk);
      flight.hasConflict ||= !hasCaughtUp && this._differs(disk);
      if (hasCaughtUp || (flight.hasConflict && flight.isQuiet)) {
        throw overtake(flight);
      }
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
    const send: Send = async ({ options: sent }) => {
      // The server extension refuses the write if another has come since `inspect`.
      const guard = flight?.found &&
        !flight.hasConflict && { nbscribe_unmodified_since: flight.found };
      const file = await put({ ...sent, ...guard });
      if (isOwn && !this.context.model.collaborative) {
        this._version = new FileVersion(file, sent.content, options.content);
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
      if (flight && statusOf(error) === PRECONDITION_FAILED) {
        throw overtake(flight);
      }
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

  /** `save` is JupyterLab's, which takes the content and then calls `inspect` and `write`. */
  private _saveInTurn(save: () => Promise<void>): Promise<void> {
    const isQuiet = this._isNextQuiet;
    this._isNextQuiet = false;
    return this.exclusively(async () => {
      for (let attempt = 1; ; attempt++) {
        const flight: IFlight = { isQuiet, phase: 'checking' };
        try {
          return await this._fly(flight, save);
        } catch (error) {
          if (!flight.isOvertaken) {
            throw error;
          }
          // An autosave has its own checks to make again, and a conflict is for the user to see.
          if (isQuiet) {
            return;
          }
          if (attempt === MAX_ATTEMPTS || hasNewConflicts(this)) {
            throw error;
          }
        }
      }
    });
  }

  private async _fly(
    flight: IFlight,
    save: () => Promise<void>
  ): Promise<void> {
    const start = performance.now();
    this._flight = flight;
    await save().finally(() => (this._flight = null));
    if (flight.phase === 'written') {
      if (!flight.sawDialog) {
        this._duration = (performance.now() - start) / 1000;
      }
      this._saved.emit();
    }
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

  private _onDialog(): void {
    if (this._flight) {
      this._flight.sawDialog = true;
    }
  }

  private _adopted?: FileVersion;
  private _changed = new Signal<this, void>(this);
  private _contents: Pick<Contents.IManager, 'get'>;
  private _duration = 0;
  private _fetched?: FileVersion;
  private _flight: IFlight | null = null;
  private _isDisposed = false;
  private _isNextQuiet = false;
  private _queue: Promise<unknown> = Promise.resolve();
  private _saved = new Signal<this, void>(this);
  private _stages: IStages;
  private _version: FileVersion | null = null;
  private _waiting = 0;
}

function overtake(flight: IFlight): Error {
  flight.isOvertaken = true;
  return cancellation('The file has just changed on disk.');
}
