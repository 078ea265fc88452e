import { Notification } from '@jupyterlab/apputils';
import type { Contents } from '@jupyterlab/services';
import type { TranslationBundle } from '@jupyterlab/translation';
import type { IDisposable } from '@lumino/disposable';
import { Signal, type ISignal } from '@lumino/signaling';
import type { JsonObject } from '../core/json';
import { untrustedNotebook, type INotebook } from '../core/notebook/value';
import type { OpenFile } from '../host/document/openfile';
import { wrapCheckpoint, type Checkpointing } from '../host/document/patches';
import { messageOf, statusOf } from '../host/errors';
import type { NotebookContext } from '../host/notebooks';
import { ServerRoute } from '../host/server';
import {
  STORE_ALL,
  type IDraft,
  type INotebookHistory,
  type IOutputPolicy,
  type IStorageRule
} from '../tokens';
import { restoreAndTell } from './restorenotice';
import { Restorer } from './restorer';
import { Retention, type RetentionSettings } from './retention';
import { isDraft, PLAIN_VERSION, versionOf, type IVersion } from './versions';

type Label = Partial<Pick<IVersion, 'kind' | 'name' | 'reason'>>;

/** The versions of one open notebook, from nbscribe's store or whatever else the server has. */
export class NotebookHistory implements INotebookHistory, IDisposable {
  constructor(options: NotebookHistory.IOptions) {
    this._options = options;
    this.context = options.file.context;
    this.file = options.file;
    this.restorer = new Restorer(this, options.trans);
    this._route = new ServerRoute(options.contents, 'history');
    this._retention = new Retention(this, this._route, options.settings);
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

  /** Whether the server keeps nbscribe's history of this notebook. */
  get hasStore(): boolean {
    const { path } = this.context;
    return this._route.serves(path) && path.endsWith('.ipynb');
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

  refresh(): void {
    this._changed.emit();
  }

  async storageRule(): Promise<IStorageRule> {
    return this._options.outputPolicy?.ruleFor(this.context) ?? STORE_ALL;
  }

  async recoverDraft(): Promise<void> {
    if (this._draft) {
      await restoreAndTell(this, versionOf(this._draft), this._options.trans);
    }
  }

  /** The latest first. `problem` says why there is no history in this folder. */
  async list(): Promise<{ versions: IVersion[]; problem: string }> {
    const { versions, problem } = this.hasStore
      ? await this._route.request<{ versions: IVersion[]; problem: string }>(
          'GET',
          this.context.path
        )
      : { versions: await this._listStock(), problem: '' };
    const drafts = this._draft ? [versionOf(this._draft)] : [];
    return { versions: [...drafts, ...versions.reverse()], problem };
  }

  canRead(version: IVersion): boolean {
    return !version.problem && (this.hasStore || isDraft(version));
  }

  async read(version: IVersion): Promise<INotebook> {
    const { path } = this.context;
    return isDraft(version)
      ? version.read()
      : untrustedNotebook(
          await this._route.request('GET', path, undefined, { id: version.id })
        );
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
    if (this.hasStore && this.context.contentsModel?.writable) {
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
    if (this.hasStore && this._isAsOpened) {
      const reason = this._options.trans.__('As opened');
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
  noteLoad(): void {
    this._isAsOpened = true;
    this._retention.sendInBackground();
  }

  async erase(): Promise<void> {
    if (this.hasStore) {
      await this._route.request('DELETE', this.context.path);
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
      this.refresh();
      return checkpoint;
    } catch (error) {
      // After a save, JupyterLab only logs this. A read-only folder's 403 is no news.
      if (statusOf(error) >= 500) {
        Notification.warning(messageOf(error), { autoClose: 10_000 });
      }
      throw error;
    }
  }

  private async _listStock(): Promise<IVersion[]> {
    return (await this.context.listCheckpoints())
      .map(({ id, last_modified: time }) => ({ ...PLAIN_VERSION, id, time }))
      .sort((a, b) => Date.parse(a.time) - Date.parse(b.time));
  }

  private async _addScreen(label: Label): Promise<void> {
    const content = this.context.model.toJSON() as JsonObject;
    await this._add(label, (await this.storageRule()).apply(content));
  }

  private async _add(label: Label, content?: JsonObject): Promise<IVersion> {
    await this._retention.send();
    const body = { ...label, content };
    const { path } = this.context;
    const version = await this._route.request<IVersion>('POST', path, body);
    this.refresh();
    return version;
  }

  private _changed = new Signal<this, void>(this);
  private _draft: IDraft | null = null;
  private _erased = new Signal<this, void>(this);
  private _isAsOpened = true;
  private _options: NotebookHistory.IOptions;
  private _protected = -1;
  private _retention: Retention;
  private _route: ServerRoute;
}

export namespace NotebookHistory {
  export interface IOptions {
    file: OpenFile;
    contents: Contents.IManager;
    outputPolicy: IOutputPolicy | null;
    settings: RetentionSettings;
    trans: TranslationBundle;
  }
}
