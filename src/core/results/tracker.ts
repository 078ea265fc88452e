// All that is known of one open notebook's results, behind the few calls that a page needs.
import { CodeReader } from './code';
import { Ledger, OUTPUTS, type IOffer } from './ledger';
import { planOf, type IPlan } from './plan';
import type { IRun } from './run';
import { RunLog } from './runlog';
import {
  judge,
  type ICellResults,
  type IVerdict,
  type IWrite
} from './verdict';

/** The digests of the files that results rest on. */
export interface IFileDigests {
  /** `null` if the file is missing, and `undefined` if that is not known yet. */
  get(name: string): string | null | undefined;
  /** Called with what a run has just found in a file, or written to it. */
  set(name: string, digest: string): unknown;
}

export class Tracker {
  constructor(options: Tracker.IOptions) {
    const { files, newToken } = options;
    this._options = options;
    this.log = new RunLog({
      isSameCode: (a, b) => this._readerNow().isSame(a, b),
      newToken,
      onFileSeen: (name, digest) => void files.set(name, digest)
    });
  }

  readonly log: RunLog;

  /** Note that a run gave a cell's outputs, which may be the very ones that it had before. */
  addOutputs(
    id: string,
    count: number | null,
    run: IRun,
    areSame: boolean
  ): void {
    this._ledger.add(id, OUTPUTS, { identity: count }, run, areSame);
  }

  /** Hand in a new value. The next verdict has a write for it, or says why not. */
  offer(id: string, text: string, offer: IOffer): void {
    this._ledger.offer(id, text, offer);
  }

  /** Note that a value has gone to another cell, by a split or a merge. */
  move(text: string, from: string, to: string): void {
    this._ledger.move(text, from, to);
  }

  judge(cells: readonly ICellResults[]): IVerdict {
    return this._judge(cells, false);
  }

  /** Note that one of the last verdict's writes has been made. */
  noteWritten(id: string, { key, origin }: IWrite): void {
    this._ledger.noteOrigin(id, key, origin);
  }

  /** What Update Results would run. No offer may be waiting. */
  plan(cells: readonly ICellResults[]): IPlan {
    const { steps } = this._judge(cells, true);
    return planOf(steps, this.log.held, name => this._options.files.get(name));
  }

  private _judge(cells: readonly ICellResults[], isForPlan: boolean): IVerdict {
    const { files, isObserving } = this._options;
    return judge(cells, {
      log: this.log,
      ledger: this._ledger,
      reader: this._readerNow(),
      digestOf: name => files.get(name),
      isObserving: isObserving(),
      isForPlan
    });
  }

  private _readerNow(): CodeReader {
    const language = this._options.language();
    if (this._reader?.language !== language) {
      this._reader = new CodeReader(language);
    }
    return this._reader;
  }

  private _ledger = new Ledger();
  private _options: Tracker.IOptions;
  private _reader?: CodeReader;
}

export namespace Tracker {
  export interface IOptions {
    files: IFileDigests;
    language: () => string;
    /** Whether the kernel's next runs will be observed. */
    isObserving: () => boolean;
    /** A text that has never been given before. */
    newToken: () => string;
  }
}
