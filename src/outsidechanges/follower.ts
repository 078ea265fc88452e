import type { ICellModel } from '@jupyterlab/cells';
import { ServerConnection, type Contents } from '@jupyterlab/services';
import type { TranslationBundle } from '@jupyterlab/translation';
import type { IDisposable } from '@lumino/disposable';
import { Signal } from '@lumino/signaling';
import { isSameWork, untrustedNotebook } from '../core/notebook/value';
import { takeBack } from '../host/document/arrival';
import type { FileVersion } from '../host/document/fileversion';
import type { OpenFile } from '../host/document/openfile';
import { messageOf, statusOf } from '../host/errors';
import type { Settings } from '../host/settings';
import type { IHistory } from '../tokens';
import { BranchOfEdits, type ISwitch } from './branch';
import { fetchWhenWhole, FileFault, type Fault } from './fault';
import { arrived, Merger, type IPlan } from './merger';
import { addNews, changedRows, type INews } from './news';

/** Those of the schema. */
export const OUTSIDE_DEFAULTS = { enabled: true };

/** How long news stays in sight after the last change. */
const NEWS_MS = 60_000;
/** A program that keeps writing costs one version in this time. */
const VERSION_MS = 600_000;

/** Why the screen and the file cannot simply follow each other. */
export type Trouble =
  | Fault
  | { readonly kind: 'undone' | 'unseen' }
  | ({ readonly kind: 'switched' } & ISwitch);

/** Follows the file of one open notebook. */
export class Follower implements IDisposable {
  constructor(options: Follower.IOptions) {
    const { file, contents } = options;
    this.file = file;
    this._options = options;
    this._branch = new BranchOfEdits(file, contents);
    this._merger = new Merger(file.context.model);
    this._fault = new FileFault(file, () => this._onTroubleChanged());
    file.saved.connect(this._onSaved, this);
    file.edits.changed.connect(this._onEdited, this);
  }

  readonly file: OpenFile;
  /** Emitted when `news` or `trouble` may have changed. */
  readonly changed = new Signal<this, void>(this);
  readonly views = new Set<Follower.IView>();

  news: INews | null = null;
  /** Why no version was kept before that news, if none was. */
  versionProblem = '';

  get trouble(): Trouble | null {
    return this._fault.lasting ?? this._pause;
  }

  get isDisposed(): boolean {
    return this.file.isDisposed;
  }

  /** See whether the file has changed, and catch up if so. For a notebook that is in sight. */
  async look(): Promise<void> {
    const { file } = this;
    const now = performance.now();
    this._newsSeenAt ??= now;
    if (now - this._newsSeenAt > NEWS_MS) {
      this.dismissNews();
    }
    if (!this._isOn || file.isBusy || this._fault.isResting) {
      return;
    }
    const disk = await file.glance();
    if (!disk) {
      this._fault.note({ kind: 'missing' });
    } else if (file.version?.hasStampOf(disk)) {
      this._fault.clear();
    } else if (
      !this._fault.persistsIn(disk) &&
      (await file.checkDisk()) === 'unchanged'
    ) {
      this._fault.clear();
    }
    // A switch back need not touch the file.
    if (this._pause?.kind === 'switched') {
      await this.findPause();
    }
  }

  /** The stage of that name. */
  async catchUp(disk: Contents.IModel): Promise<boolean> {
    const { file } = this;
    const last = file.version;
    if (!this._isOn || !last || this._fault.persistsIn(disk)) {
      return false;
    }
    let next: FileVersion;
    try {
      next = arrived(last, await fetchWhenWhole(file, disk));
    } catch (error) {
      if (error instanceof ServerConnection.NetworkError) {
        throw error;
      }
      // Only a refusal of these very bytes is worth remembering.
      const stamped = statusOf(error) > 400 ? undefined : disk;
      this._fault.note(
        { kind: 'unreadable', reason: messageOf(error) },
        stamped
      );
      return false;
    }
    const plan = await this._planOnceKept(last, next);
    // A revert takes no turn, so it may have come first.
    if (plan && file.version === last) {
      await this._merge(plan, next);
    }
    return true;
  }

  /** The stage `holdAutosave`, before it is put into words. */
  async findPause(): Promise<Trouble | null> {
    if (this._isOn && (!this._pause || this._pause.kind === 'switched')) {
      const change = await this._branch.findSwitch();
      this._setPause(change && { kind: 'switched', ...change });
    }
    return this._pause;
  }

  /** Take the news off the screen. The file keeps it until the user saves. */
  async undo(): Promise<void> {
    const { file, history, trans } = this._options;
    await file.exclusively(async () => {
      const reason = trans.__('Before undoing changes on disk');
      await history?.protect(file.context, reason);
      const { news } = this;
      if (news) {
        this._keepingViews(() =>
          takeBack(file.context.model, news.before, news.after)
        );
        this.news = null;
        this._setPause({ kind: 'undone' });
      }
    });
  }

  dismissNews(): void {
    if (this.news) {
      this.news = null;
      this.changed.emit();
    }
  }

  dispose(): void {
    Signal.clearData(this._branch);
    Signal.clearData(this);
  }

  private get _isOn(): boolean {
    const { context, version } = this.file;
    return (
      this._options.settings.values.enabled &&
      !this.isDisposed &&
      !!version &&
      !context.model.collaborative
    );
  }

  private async _planOnceKept(
    last: FileVersion,
    next: FileVersion
  ): Promise<IPlan | null> {
    const { file, history, trans } = this._options;
    if (this.isDisposed) {
      return null;
    }
    const plan = this._merger.plan(last, next);
    const now = performance.now();
    if (
      (this.news && now - this._keptAt < VERSION_MS) ||
      !changedRows(plan.screen, plan.merge.notebook)
    ) {
      return plan;
    }
    const { revision } = file.edits;
    this._keptAt = now;
    this.versionProblem = '';
    await history
      ?.protect(file.context, trans.__('Before changes on disk'))
      .catch(error => (this.versionProblem = messageOf(error)));
    if (this.isDisposed) {
      return null;
    }
    return file.edits.revision === revision
      ? plan
      : this._merger.plan(last, next);
  }

  /** Only microtasks lie between the plan and its end, so no keystroke does. */
  private async _merge(plan: IPlan, next: FileVersion): Promise<void> {
    const { file } = this;
    const { model } = file.context;
    const { notebook } = plan.merge;
    this._fault.clear();
    const staysUnsaved =
      file.edits.areUnsaved &&
      !isSameWork(notebook, untrustedNotebook(next.shown));
    this._keepingViews(plan.apply);
    const hasNews = !!changedRows(plan.screen, notebook);
    if (hasNews) {
      this.news = addNews(this.news, plan.screen, notebook, model);
      this._newsSeenAt = undefined;
    }
    // For those who answer an edit in a microtask.
    await Promise.resolve();
    model.dirty = staysUnsaved;
    await file.adopt(next);
    if (staysUnsaved && hasNews && !this._branch.isKnown) {
      this._pause ??= { kind: 'unseen' };
    }
    this.changed.emit();
    // Autosave asks again before it writes.
    this.findPause().catch(() => undefined);
  }

  private _keepingViews(change: (edited?: ICellModel) => void): void {
    const views = [...this.views];
    const restores = views.map(view => view.hold());
    change(views.find(view => view.edited)?.edited);
    restores.forEach(restore => restore());
  }

  private _setPause(pause: Trouble | null): void {
    if (pause || this._pause) {
      this._pause = pause;
      this._onTroubleChanged();
    }
  }

  private _onTroubleChanged(): void {
    this.changed.emit();
    if (!this.trouble) {
      this.file.cleared.emit();
    }
  }

  private _onSaved(): void {
    this._fault.clear();
    this._setPause(null);
  }

  private _onEdited(): void {
    if (!this.file.edits.areUnsaved) {
      this._setPause(null);
    }
  }

  private _branch: BranchOfEdits;
  private _fault: FileFault;
  private _keptAt = 0;
  private _merger: Merger;
  private _newsSeenAt?: number;
  private _options: Follower.IOptions;
  private _pause: Trouble | null = null;
}

export namespace Follower {
  export interface IOptions {
    file: OpenFile;
    contents: Contents.IManager;
    history: IHistory | null;
    settings: Settings<typeof OUTSIDE_DEFAULTS>;
    trans: TranslationBundle;
  }

  /** One view of the notebook. */
  export interface IView {
    /** The cell that the user is typing in. */
    readonly edited?: ICellModel;
    /** Note what is active and in sight. Returns a function that brings it back. */
    hold(): () => void;
  }
}
