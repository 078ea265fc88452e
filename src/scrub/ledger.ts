import type { ICellModel } from '@jupyterlab/cells';
import {
  keptIdentity,
  park,
  type IKeptCell,
  type KeptBlob
} from '../core/scrub/kept';
import type { IPairing } from '../core/scrub/reattach';
import { succeed } from '../core/scrub/superseded';
import { sourceOf } from '../host/notebooks';

/** What the page knows of a notebook's store: which results are on screen, and which wait. */
export class Ledger {
  constructor(keyOf: (blob: KeptBlob) => string | undefined) {
    this._keyOf = keyOf;
  }

  /** Start afresh, from what a load has found or from nothing. */
  reset({ entries = [], parked = [] }: Partial<IPairing> = {}): void {
    this._shown = entries.filter(entry => !!entry);
    this._parked = parked;
    this._ran.clear();
  }

  /** Removed cells go on waiting, since the user wrote them. */
  forgetResults(): void {
    const typed = this._parked.map(({ blob, count, ...entry }) => entry);
    this.reset({ parked: park(typed) });
  }

  noteRun(cell: ICellModel): void {
    const json = { cell_type: cell.type, source: sourceOf(cell) };
    this._ran.add(keptIdentity(json).content);
  }

  distrust(): void {
    const distrusted = (entry: IKeptCell): IKeptCell => ({
      ...entry,
      trusted: false
    });
    this._shown = this._shown.map(distrusted);
    this._parked = this._parked.map(distrusted);
  }

  /** The entries that a save of `saved` is to write, and what to call once it has. */
  next(
    saved: readonly IKeptCell[],
    {
      unread,
      isScrubbed
    }: { unread?: readonly IKeptCell[]; isScrubbed: boolean }
  ): { entries: IKeptCell[]; onWritten: () => void } {
    const ran = new Set(this._ran);
    const { cells, parked: all } = succeed(saved, {
      shown: this._shown,
      parked: unread ? park(unread) : this._parked,
      ran,
      keyOf: this._keyOf
    });
    // A file that has its own results needs none of earlier code.
    const parked = all.filter(entry => isScrubbed || !entry.superseded);
    // A cell whose outputs failed to load is empty on screen, but was never cleared.
    const waiting = new Set(unread ? parked.map(cell => cell.content) : []);
    const own = cells.filter(cell => cell.blob || !waiting.has(cell.content));
    const onWritten = (): void => {
      this._shown = cells.map(cell => ({
        ...cell,
        blob: cell.blob && this._keyOf(cell.blob)
      }));
      this._parked = parked;
      ran.forEach(content => this._ran.delete(content));
    };
    return { entries: [...own, ...parked], onWritten };
  }

  private _keyOf: (blob: KeptBlob) => string | undefined;
  private _parked: readonly IKeptCell[] = [];
  private _ran = new Set<string>();
  private _shown: readonly IKeptCell[] = [];
}
