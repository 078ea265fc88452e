// Which runs the results in an open notebook came from.
import { isSameJson, type JsonObject } from '../json';
import type { IRun } from './run';
import { isSameReads } from './runlog';
import type { IOrigin } from './stored';

/** Stands for a cell's outputs, where the text of an expression stands for its value. */
export const OUTPUTS = '';

const MAX_RUNS = 4;

/** The code of a notebook at one time, and how much of it was above a result. */
export interface ICodeThen {
  readonly cells: readonly { source: string; isSkipped: boolean }[];
  readonly count: number;
  /** Whether the result came from the cells that headless runs skip, too. */
  readonly isWhole: boolean;
}

/** What is known of one stored result. */
export interface IEntry {
  /** The digest of a value, or the execution count of outputs. */
  readonly identity: unknown;
  origin?: IOrigin;
  /** The runs that gave this very result, newest first. */
  readonly runs: readonly IRun[];
  /** For one with no run: the code under which its stored origin was current. */
  readonly under?: ICodeThen;
}

/** A new value that has not been stored yet. */
export interface IOffer {
  readonly value: JsonObject;
  readonly run: IRun;
}

export class Ledger {
  /** `undefined` if the result has been replaced since, as by a restore or a pull. */
  get(
    id: string,
    key: string,
    identity: unknown,
    origin: IOrigin | undefined
  ): IEntry | undefined {
    const entry = this._entries.get(keyOf(id, key));
    return entry &&
      entry.identity === identity &&
      isSameJson(entry.origin, origin)
      ? entry
      : undefined;
  }

  set(id: string, key: string, entry: IEntry): IEntry {
    this._entries.set(keyOf(id, key), entry);
    return entry;
  }

  /** Note that a run gave a result. If it is the one from before, the earlier runs vouch too. */
  add(
    id: string,
    key: string,
    entry: Omit<IEntry, 'runs'>,
    run: IRun,
    isSame: boolean
  ): IEntry {
    const earlier = (isSame && this._entries.get(keyOf(id, key))?.runs) || [];
    const others = earlier.filter(
      other =>
        other.source !== run.source || !isSameReads(other.reads, run.reads)
    );
    // The oldest is kept, as it was most likely made in a new kernel.
    return this.set(id, key, {
      ...entry,
      runs: [run, ...others.slice(1 - MAX_RUNS)]
    });
  }

  identityOf(id: string, key: string): unknown {
    return this._entries.get(keyOf(id, key))?.identity;
  }

  /** Note the origin that has just been stored with a result. */
  noteOrigin(id: string, key: string, origin: IOrigin | undefined): void {
    const entry = this._entries.get(keyOf(id, key));
    if (entry) {
      entry.origin = origin;
    }
  }

  /** Note that a value has gone to another cell, by a split or a merge. */
  move(text: string, from: string, to: string): void {
    const entry = this._entries.get(keyOf(from, text));
    if (entry && from !== to) {
      this.set(to, text, { ...entry });
    }
  }

  /** Hand in a new value. The next verdict says whether to store it. */
  offer(id: string, text: string, offer: IOffer): void {
    this._offers.set(keyOf(id, text), offer);
  }

  /** The offers since this was last called. */
  takeOffers(): (id: string, text: string) => IOffer | undefined {
    const offers = this._offers;
    this._offers = new Map();
    return (id, text) =>
      offers.size > 0 ? offers.get(keyOf(id, text)) : undefined;
  }

  private _entries = new Map<string, IEntry>();
  private _offers = new Map<string, IOffer>();
}

function keyOf(id: string, key: string): string {
  return `${id} ${key}`;
}
