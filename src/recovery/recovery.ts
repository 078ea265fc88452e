import type { IDisposable } from '@lumino/disposable';
import { Signal } from '@lumino/signaling';
import {
  isSameWork,
  untrustedNotebook,
  type INotebook
} from '../core/notebook/value';
import { contentOf } from '../host/document/modelcontent';
import { mergeDraft } from './draft';
import { DraftKeeper } from './draftkeeper';
import type { IDraftInfo } from './draftstore';

/** Offers the drafts that earlier visits left of a notebook, the latest first. */
export class Recovery implements IDisposable {
  constructor(options: DraftKeeper.IOptions) {
    this._options = options;
    this._keeper = new DraftKeeper(options);
    const { file, history } = options;
    history.erased.connect(this._onErased, this);
    this.ready = file.context.ready.then(() => this._offerNext());
  }

  /** Resolves when it is known whether there is a draft to offer. */
  readonly ready: Promise<void>;

  /** Whether the file has changed since the draft on offer was made. */
  get isOutdated(): boolean {
    const hash = this._options.file.context.contentsModel?.hash;
    return !!hash && !!this._offered?.base && hash !== this._offered.base;
  }

  get isDisposed(): boolean {
    return this._keeper.isDisposed;
  }

  /** Drop the draft on offer. */
  async discard(): Promise<void> {
    const offered = this._withdraw();
    if (offered) {
      await this._options.store.delete(offered.id);
      await this._offerNext();
    }
  }

  /** Read the draft on offer again, as the stored one has changed. */
  offerAfresh(): Promise<void> {
    this._withdraw();
    return this._offerNext();
  }

  dispose(): void {
    this._keeper.dispose();
    Signal.clearData(this);
  }

  private _withdraw(): IDraftInfo | null {
    const offered = this._offered;
    this._offered = this._options.history.draft = null;
    return offered;
  }

  private async _leftBehind(): Promise<IDraftInfo[]> {
    const { store, server, file } = this._options;
    await store.prune();
    const live = (await DraftKeeper.live()).add(this._keeper.id);
    return (await store.list()).filter(
      info =>
        info.server === server &&
        info.path === file.context.path &&
        !live.has(info.id)
    );
  }

  private async _offerNext(): Promise<void> {
    const { store, file } = this._options;
    // A browser without IndexedDB has no drafts; the keeper says so when one is due.
    for (const info of await this._leftBehind().catch(() => [])) {
      try {
        const read = await this._reader(info);
        if (this.isDisposed) {
          return;
        }
        if (await this._differs(read())) {
          return this._offer(info, read);
        }
        // Only if it is the file that has this content, and not just the screen.
        if (!file.edits.areUnsaved) {
          await store.delete(info.id);
        }
      } catch (error) {
        console.warn('nbscribe cannot offer a draft, and has kept it.', error);
      }
    }
  }

  /** A function that gives the notebook on screen with the edits of a draft. */
  private async _reader(info: IDraftInfo): Promise<() => INotebook> {
    const { store, file } = this._options;
    const { version, context } = file;
    const content = await store.read(info.id);
    // The file itself if it will do, since its results tell which the draft has cleared.
    const base =
      info.base && info.base === version?.about.hash
        ? untrustedNotebook(version.shown)
        : await store.readBase(info.id);
    return () => mergeDraft(content, base, contentOf(context.model));
  }

  private async _differs(draft: INotebook): Promise<boolean> {
    const { file, history } = this._options;
    const current = contentOf(file.context.model);
    // Outputs that a draft may not hold are no difference.
    const rule = await history.storageRule();
    const storable = (notebook: INotebook): INotebook =>
      untrustedNotebook(rule.apply(notebook));
    return !isSameWork(storable(draft), storable(current));
  }

  private _offer(info: IDraftInfo, read: () => INotebook): void {
    const { history } = this._options;
    this._offered = info;
    history.draft = {
      id: info.id,
      time: new Date(info.time).toISOString(),
      read,
      onRecovered: () => void this._onRecovered().catch(this._options.onError)
    };
  }

  private async _onRecovered(): Promise<void> {
    const offered = this._withdraw();
    // The old draft goes only when this visit's own has taken its place.
    if (offered && (await this._keeper.flush())) {
      await this._options.store.delete(offered.id);
      await this._offerNext();
    }
  }

  private _onErased(): void {
    this._withdraw();
    this._leftBehind()
      .then(all => Promise.all(all.map(d => this._options.store.delete(d.id))))
      .catch(this._options.onError);
  }

  private _keeper: DraftKeeper;
  private _offered: IDraftInfo | null = null;
  private _options: DraftKeeper.IOptions;
}
