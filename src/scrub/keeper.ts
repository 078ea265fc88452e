import type { ICellModel } from '@jupyterlab/cells';
import type { TranslationBundle } from '@jupyterlab/translation';
import type { IDisposable } from '@lumino/disposable';
import { Signal, type ISignal } from '@lumino/signaling';
import type { JsonObject } from '../core/json';
import { isWorthKeeping, type IManifest } from '../core/scrub/kept';
import type { IScrubOptions } from '../core/scrub/options';
import { pair, reattach, withFileEntries } from '../core/scrub/reattach';
import { isArriving } from '../host/document/arrival';
import { messageOf } from '../host/errors';
import { MEGABYTE } from '../host/format';
import type { NotebookContext } from '../host/notebooks';
import type { IStorageRule } from '../tokens';
import { Ledger } from './ledger';
import type { IStored, StoreClient } from './store';
import { confirmDiscard, Withheld } from './withheld';

/** More than this is loaded only on request: the file's size gives no warning of it. */
const MAX_UNASKED_BYTES = 100 * MEGABYTE;

/** Stores what the saves of one open notebook scrub, and reattaches it when that loads. */
export class OutputKeeper implements IDisposable {
  constructor(
    context: NotebookContext,
    store: StoreClient,
    trans: TranslationBundle
  ) {
    this.store = store;
    this._context = context;
    this._trans = trans;
    context.model.cells.changed.connect((_, { newValues }) => {
      newValues.forEach(cell =>
        cell.stateChanged.connect(this._onCellState, this)
      );
    }, this);
  }

  readonly store: StoreClient;

  /** The bytes of the outputs that were not sent to the page. */
  get withheldSize(): number {
    return this._withheld?.size ?? 0;
  }

  /** Whether the store had something for this notebook, at the last load or save. */
  get hasStore(): boolean {
    return this._hasStore;
  }

  /** Why the last load or save did not bring or keep all outputs. */
  get problem(): string | null {
    return this._problem;
  }

  get changed(): ISignal<this, void> {
    return this._changed;
  }

  /** Emitted when a code cell becomes trusted, if outputs are kept. */
  get trustGained(): ISignal<this, void> {
    return this._trustGained;
  }

  get isDisposed(): boolean {
    return this._isDisposed;
  }

  /** `notebook`, which is about to load, with its outputs. Never fails. */
  async load(
    notebook: JsonObject,
    request: OutputKeeper.ILoad
  ): Promise<JsonObject> {
    const { inFile } = request;
    let result = notebook;
    this._ledger.reset();
    this._withheld = null;
    this._hasStore = false;
    this._problem = null;
    try {
      result = await this._reattach(notebook, await request.stored, request);
      this._isUnread = false;
    } catch (error) {
      this._isUnread = true;
      // Someone who does not scrub may well lack access to a colleague's store.
      this._problem = request.options?.scrubOnSave
        ? this._trans.__(
            'The kept outputs could not be loaded: %1',
            messageOf(error)
          )
        : null;
      if (inFile) {
        result = await this._reattach(
          notebook,
          { cells: [], widgets: [], sizes: {} },
          request
        );
      }
    }
    this._changed.emit();
    return result;
  }

  /**
   * Store `kept`, what a save of `notebook` as `path` leaves out.
   *
   * @throws Only if outputs that are not on screen would be lost.
   */
  async save(
    path: string,
    notebook: JsonObject,
    kept: () => IManifest,
    { rule, scrubOnSave }: { rule: IStorageRule; scrubOnSave: boolean }
  ): Promise<void> {
    const isOwn = path === this._context.path;
    const withheld = this._withheld;
    if (
      !this.store.serves(path) ||
      !(scrubOnSave || withheld || (isOwn && this._hasStore))
    ) {
      return;
    }
    if (withheld && isOwn && !rule.outputs) {
      await confirmDiscard(this._trans);
      this._withheld = null;
    }
    try {
      if (rule.outputs) {
        const manifest = withheld?.addTo(kept(), notebook) ?? kept();
        await this._write(path, manifest, scrubOnSave || !!withheld);
      } else {
        await this.store.purge(path, 'notebook');
        this._ledger.reset();
        this._problem = null;
      }
    } catch (error) {
      if (this._withheld) {
        throw new Error(
          this._trans.__(
            'The notebook was not saved, because the outputs that it was opened without could not be kept: %1',
            messageOf(error)
          ),
          { cause: error }
        );
      }
      this._problem = rule.outputs
        ? this._trans.__(
            'The outputs could not be kept, and will be gone once this notebook is closed: %1',
            messageOf(error)
          )
        : this._trans.__(
            'The outputs kept earlier could not be deleted: %1',
            messageOf(error)
          );
    } finally {
      this._changed.emit();
    }
  }

  /** @returns The bytes freed. */
  async purge(scope: 'notebook' | 'folder'): Promise<number> {
    const freed = await this.store.purge(this._context.path, scope);
    this._ledger.reset();
    return freed;
  }

  /** Let go of all outputs that are not on screen, so that no save keeps them again. */
  forget(): void {
    this._ledger.forgetResults();
    this._withheld = null;
    this._changed.emit();
  }

  dispose(): void {
    this._isDisposed = true;
    Signal.clearData(this);
  }

  private async _reattach(
    file: JsonObject,
    stored: IStored,
    { options, inFile, loadsAll }: OutputKeeper.ILoad
  ): Promise<JsonObject> {
    this._hasStore = isWorthKeeping(stored);
    if (!this._hasStore && !inFile) {
      return file;
    }
    const paired = pair(file, stored, options);
    const pairing = inFile ? withFileEntries(paired, inFile, options) : paired;
    const { notebook, entries } = pairing;
    this._ledger.reset(pairing);
    const widgets = [...(inFile?.widgets ?? []), ...stored.widgets];
    const sizes = { ...stored.sizes, ...inFile?.sizes };
    const keys = [...entries.map(entry => entry?.blob), ...widgets].filter(
      key => typeof key === 'string'
    );
    const size = keys.reduce((sum, key) => sum + (sizes[key] ?? 0), 0);
    if (inFile || (size > MAX_UNASKED_BYTES && !loadsAll)) {
      const pinned = !!inFile || !!stored.pinned;
      this._withheld =
        size > 0
          ? new Withheld(this._context.model, {
              notebook,
              entries,
              widgets,
              size,
              pinned
            })
          : null;
      return notebook;
    }
    const blobs = await this.store.readBlobs(this._context.path, keys);
    if (keys.some(key => !blobs.has(key))) {
      this._problem = this._trans.__(
        'Some of the kept outputs are damaged, and did not come back.'
      );
    }
    return reattach(pairing, widgets, key => blobs.get(key));
  }

  private async _write(
    path: string,
    kept: IManifest,
    isScrubbed: boolean
  ): Promise<void> {
    const own = this._context.path;
    const isUnread = this._isUnread && path === own;
    const unread = isUnread ? (await this.store.read(path)).cells : undefined;
    const next =
      path === own
        ? this._ledger.next(kept.cells, { unread, isScrubbed })
        : undefined;
    const manifest = { ...kept, cells: next?.entries ?? kept.cells };
    const isWorth = isWorthKeeping(manifest);
    let lost = 0;
    if (isWorth) {
      const source = path !== own || this._withheld ? own : undefined;
      lost = await this.store.write(path, manifest, source);
    } else {
      await this.store.purge(path, 'notebook');
    }
    next?.onWritten();
    this._hasStore = path === own ? isWorth : this._hasStore;
    this._problem =
      lost > 0
        ? this._trans._n(
            'The outputs of %1 cell could not be kept: they are gone from the server, or over its limit of 250 MB.',
            'The outputs of %1 cells could not be kept: they are gone from the server, or over its limit of 250 MB.',
            lost
          )
        : null;
  }

  private _onCellState(
    cell: ICellModel,
    change: { name: string; newValue: unknown }
  ): void {
    if (change.name === 'executionCount') {
      this._ledger.noteRun(cell);
    }
    if (cell.type !== 'code' || change.name !== 'trusted') {
      return;
    }
    // Outputs that come from the disk bring their own trust, and revoke none.
    if (isArriving(this._context.model)) {
      return;
    }
    if (!change.newValue) {
      this._distrust();
    } else if (this._hasStore) {
      this._trustGained.emit();
    }
  }

  /** Revoking trust saves nothing, but must outlast the page all the same. */
  private _distrust(): void {
    if (this._isRevoking) {
      return;
    }
    this._withheld?.distrust();
    this._ledger.distrust();
    if (this._hasStore) {
      this._isRevoking = true;
      void this.store
        .distrust(this._context.path)
        .catch(error => {
          this._problem = this._trans.__(
            'The kept outputs are still trusted: %1',
            messageOf(error)
          );
          this._changed.emit();
        })
        .finally(() => (this._isRevoking = false));
    }
  }

  private _changed = new Signal<this, void>(this);
  private _context: NotebookContext;
  private _hasStore = false;
  private _isDisposed = false;
  private _isRevoking = false;
  private _isUnread = false;
  private _ledger = new Ledger(blob => this.store.keyOf(blob));
  private _problem: string | null = null;
  private _trans: TranslationBundle;
  private _trustGained = new Signal<this, void>(this);
  private _withheld: Withheld | null = null;
}

export namespace OutputKeeper {
  export interface ILoad {
    readonly stored: Promise<IStored>;
    /** `null` if they are in error. */
    readonly options: IScrubOptions | null;
    /** What the server took out of the file, if it is opened without outputs. */
    readonly inFile?: IStored;
    /** Whether the user has asked for the outputs, however large. */
    readonly loadsAll: boolean;
  }
}
