import { Notification } from '@jupyterlab/apputils';
import type { TranslationBundle } from '@jupyterlab/translation';
import type { IDisposable } from '@lumino/disposable';
import { Signal, type ISignal } from '@lumino/signaling';
import type { JsonObject } from '../core/json';
import type { INotebook } from '../core/notebook/value';
import type { OpenFile } from '../host/document/openfile';
import { wrapCheckpoint, type Checkpointing } from '../host/document/patches';
import { messageOf, statusOf } from '../host/errors';
import type { NotebookContext } from '../host/notebooks';
import {
  STORE_ALL,
  type IDraft,
  type IExpressionTrust,
  type INotebookHistory,
  type IOutputPolicy,
  type IStorageRule
} from '../tokens';
import type { HistoryClient, IListing, Label } from './client';
import { restoreAndTell } from './restorenotice';
import { Restorer } from './restorer';
import { Retention, type RetentionSettings } from './retention';
import { isDraft, PLAIN_VERSION, versionOf, type IVersion } from './versions';

/** The versions of one open notebook, from nbscribe's store or whatever else the server has. */
export class NotebookHistory implements INotebookHistory, IDisposable {
  constructor(options: NotebookHistory.IOptions) {
    this._options = options;
    this.context = options.file.context;
    this.file = options.file;
    this.restorer = new Restorer(this, options.trans);
    this._client = options.client;
    this._retention = new Retention(this, this._client, options.settings);
    this.context.fileChanged.connect(this.refresh, this);
    this.context.pathChanged.connect(this.refresh, this);
    wrapCheckpoint(this.context, create => this._createStock(create));
    this.file.saved.connect(() => (this._isAsOpened = false), this);
  }

  readonly context: NotebookContext;
  readonly file: OpenFile;
  readonly restorer: Restorer;

  get changed(): ISignal<this, void> {
    return this._changed;
  }

  get erased(): ISignal<this, void> {
    return this._erased;
  }

  /** Emitted when a version that was read may have other content now. */
  get rewritten(): ISignal<this, void> {
    return this._rewritten;
  }

  /** Whether the server keeps nbscribe's history of this notebook. */
  get hasStore(): boolean {
    return this._client.serves(this.context.path);
  }

  get draft(): IDraft | null {
    return this._draft;
  }

  set draft(value: IDraft | null) {
    this._draft = value;
    this.refresh();
  }

  get isDisposed(): boolean {
    return this.file.isDisposed;
  }

  get latestTime(): string | undefined {
    return this._latestTime;
  }

  refresh(): void {
    this._noteLatest();
  }

  invalidate(): void {
    this.restorer.forgetUndo();
    this._rewritten.emit();
    this.refresh();
  }

  async storageRule(): Promise<IStorageRule> {
    return this._options.outputPolicy?.ruleFor(this.context) ?? STORE_ALL;
  }

  async recoverDraft(): Promise<void> {
    if (this._draft) {
      await restoreAndTell(this, versionOf(this._draft), this._options.trans);
    }
  }

  async list(): Promise<IListing> {
    const { versions, problem } = this.hasStore
      ? await this._client.list(this.context.path)
      : { versions: await this._listStock(), problem: '' };
    const drafts = this._draft ? [versionOf(this._draft)] : [];
    return { versions: [...drafts, ...versions], problem };
  }

  canRead(version: IVersion): boolean {
    return !version.problem && (this.hasStore || isDraft(version));
  }

  async read(version: IVersion): Promise<INotebook> {
    return isDraft(version)
      ? version.read()
      : this._client.read(this.context.path, version);
  }

  /** As `read`, and what the user had approved in it is trusted again. */
  async readToRestore(version: IVersion): Promise<INotebook> {
    const notebook = await this.read(version);
    await this._options.trust?.recall(this.context, notebook.cells);
    return notebook;
  }

  /** The user's own checkpoint of what is on screen. */
  async checkpoint(name: string): Promise<void> {
    if (this.hasStore) {
      // The file if it will do, since only that comes back byte for byte and still signed.
      await (this.file.edits.areUnsaved
        ? this._addScreen({ name })
        : this._add({ name }));
      return;
    }
    if (name) {
      throw new Error(
        this._options.trans.__(
          "This server does not keep nbscribe's history, so a checkpoint cannot have a name."
        )
      );
    }
    if (this.context.model.dirty) {
      await this.context.save();
    }
    await this.context.createCheckpoint();
  }

  /** Keep what is on screen. Without the store there is nowhere to. */
  async protectScreen(reason: string): Promise<void> {
    const { revision } = this.file.edits;
    if (this.hasStore) {
      await this._addScreen({ kind: 'safety', reason });
    }
    this._protected = revision;
  }

  /** Whether the screen has unsaved edits that `protectScreen` has not seen. */
  get isExposed(): boolean {
    const { edits } = this.file;
    return edits.areUnsaved && edits.revision !== this._protected;
  }

  /** Keep what is in the file. Returns the id of its checkpoint, if one was made. */
  async protectFile(reason: string): Promise<string | undefined> {
    if (this.hasStore) {
      return (await this._add({ kind: 'safety', reason })).id;
    }
    // Any other checkpoint is a plain copy.
    if ((await this.storageRule()).outputs) {
      await this.context.createCheckpoint();
    }
  }

  async keepOpenedVersion(): Promise<void> {
    // What someone else has written since is not the file as it was opened.
    const isAsOpened =
      this.hasStore &&
      this._isAsOpened &&
      (await this.file.checkDisk().catch(() => undefined)) === 'unchanged';
    if (isAsOpened) {
      const { trans } = this._options;
      const reason =
        this.context.contentsModel?.hash === this._openedHash
          ? trans.__('As opened')
          : trans.__('As changed on disk');
      await this._add({ kind: 'safety', reason }).then(
        () => (this._isAsOpened = false),
        () => undefined
      );
    }
  }

  async extendTrail(): Promise<void> {
    if (this.hasStore && !this.isDisposed) {
      await this._add({ kind: 'autosave' }).catch(error =>
        console.warn('nbscribe made no checkpoint of an autosave.', error)
      );
    }
  }

  /** To be called when the file has been fetched. */
  noteLoad(hash?: string): void {
    this._openedHash = hash;
    this._isAsOpened = true;
    this._retention.sendInBackground();
  }

  async erase(): Promise<void> {
    if (this.hasStore) {
      await this._client.erase(this.context.path);
    } else {
      for (const { id } of await this.context.listCheckpoints()) {
        await this.context.deleteCheckpoint(id);
      }
    }
    this._erased.emit();
    this.refresh();
  }

  dispose(): void {
    this._retention.dispose();
    Signal.clearData(this);
  }

  /** A checkpoint through Jupyter's own API, which goes by the policy that the server has. */
  private async _createStock(create: Checkpointing): ReturnType<Checkpointing> {
    // The checkpoint itself will tell of a server that cannot be reached.
    await this._retention.send().catch(() => undefined);
    try {
      const checkpoint = await create();
      this._noteLatest(checkpoint.last_modified);
      return checkpoint;
    } catch (error) {
      // After a save, JupyterLab only logs this. A read-only folder's 403 is no news.
      if (!statusOf(error) || statusOf(error) === 403) {
        throw error;
      }
      Notification.warning(messageOf(error), { autoClose: 10_000 });
      // With any other status, JupyterLab would give up opening the notebook, or a Save As.
      throw Object.assign(new Error(messageOf(error), { cause: error }), {
        response: { status: 403 }
      });
    }
  }

  private async _listStock(): Promise<IVersion[]> {
    return (await this.context.listCheckpoints())
      .map(({ id, last_modified: time }) => ({ ...PLAIN_VERSION, id, time }))
      .sort((a, b) => Date.parse(b.time) - Date.parse(a.time));
  }

  private async _addScreen(label: Label): Promise<void> {
    const content = this.context.model.toJSON() as JsonObject;
    await this._add(label, (await this.storageRule()).apply(content));
  }

  private async _add(label: Label, content?: JsonObject): Promise<IVersion> {
    await this._retention.send();
    const version = await this._client.add(this.context.path, label, content);
    this._noteLatest(version.time);
    return version;
  }

  private _noteLatest(time?: string): void {
    this._latestTime = time;
    this._changed.emit();
  }

  private _changed = new Signal<this, void>(this);
  private _client: HistoryClient;
  private _draft: IDraft | null = null;
  private _erased = new Signal<this, void>(this);
  private _isAsOpened = true;
  private _latestTime?: string;
  private _openedHash?: string;
  private _options: NotebookHistory.IOptions;
  private _protected = -1;
  private _retention: Retention;
  private _rewritten = new Signal<this, void>(this);
}

export namespace NotebookHistory {
  export interface IOptions {
    file: OpenFile;
    client: HistoryClient;
    trust: IExpressionTrust | null;
    outputPolicy: IOutputPolicy | null;
    settings: RetentionSettings;
    trans: TranslationBundle;
  }
}
