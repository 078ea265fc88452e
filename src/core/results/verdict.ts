// Which results of an open notebook are current, and what their stored origins must then say.
//
// A result whose run is known is judged by what that read. Any other is judged by its stored
// origin, as an export judges it. The writes of a verdict make the two agree.
import { hasDisplays, valueDigest } from '../expressions/storedvalue';
import { isSameJson, type JsonObject } from '../json';
import {
  hasChanged,
  type ICheck,
  type IReason,
  type ISurroundings
} from './leavings';
import {
  OUTPUTS,
  type ICodeThen,
  type IEntry,
  type IOffer,
  type Ledger
} from './ledger';
import {
  accepts,
  DISORDERED,
  executeFlag,
  placesOf,
  STOPPED,
  type ICodeAbove,
  type IPlace
} from './origin';
import { fileNameOf, type IRun } from './run';
import { NO_FILES, valueOrigin, withOrigin, type IOrigin } from './stored';
import { Walk, type ICell, type IStep } from './walk';

/** A cell with its results. */
export interface ICellResults {
  /** The same object for as long as nothing in it changes. */
  readonly typed: ICell;
  readonly count: number | null;
  readonly hasOutputs: boolean;
  readonly origin?: IOrigin;
  /** Each expression as written, in their order, with its stored value. */
  readonly values: ReadonlyMap<string, JsonObject | undefined>;
}

/** One result: the index of its cell, and `OUTPUTS` or the text of an expression. */
export interface IResult {
  readonly cell: number;
  readonly key: string;
}

/** A new value, or another origin for a stored result. */
export interface IWrite extends IResult {
  readonly origin?: IOrigin;
  /** The whole attachment, for a value. */
  readonly value?: JsonObject;
  /** Whether the result has just been computed. */
  readonly isNew: boolean;
  /** Whether an export already refuses the notebook as it is, so that this can wait for a save. */
  readonly canWait: boolean;
}

export interface IVerdict {
  readonly outdated: readonly (IResult & { readonly reason: IReason })[];
  /** The new values that were turned down, because the stored ones are better. */
  readonly declined: readonly (IResult & { readonly reason: IReason })[];
  readonly writes: readonly IWrite[];
  readonly steps: readonly IStep[];
  /** Set if a run from the top fails. */
  readonly failure?: IReason;
}

export interface IJudgeOptions extends Omit<
  Walk.IOptions,
  'surroundings' | 'allowsErrors'
> {
  ledger: Ledger;
  digestOf: ISurroundings['digestOf'];
}

/** It takes the ledger's offers, and notes there what it learns. */
export function judge(
  cells: readonly ICellResults[],
  options: IJudgeOptions
): IVerdict {
  return new Judge(cells, options).run();
}

/** A stored result in its turn. */
interface ISubject {
  readonly step: IStep;
  readonly key: string;
  readonly place: ICodeAbove;
  readonly identity: unknown;
  readonly origin?: IOrigin;
}

interface IFinding {
  readonly reason?: IReason;
  /** The run that it came from, and how that fared. */
  readonly run?: IRun;
  readonly check?: ICheck;
  /** The origin that it should have, if that is known. */
  readonly origin?: IOrigin;
}

class Judge {
  constructor(cells: readonly ICellResults[], options: IJudgeOptions) {
    const { log, ledger, reader, digestOf } = options;
    this._cells = cells;
    this._options = options;
    this._offerOf = ledger.takeOffers();
    const typedCells = cells.map(cell => cell.typed);
    this._places = placesOf(typedCells);
    this._code = cells.flatMap(({ typed }, at) =>
      typed.type === 'code' && !reader.isBlank(typed.source)
        ? { source: typed.source, isSkipped: this._places[at].isSkipped, at }
        : []
    );
    const changes = cells.flatMap(({ typed }) => [
      ...(log.runsOf(typed.id)[0]?.changes.keys() ?? [])
    ]);
    const written = new Set(changes.filter(fileNameOf));
    const indices = new Map(cells.map(({ typed }, at) => [typed.id, at]));
    this._walk = new Walk({
      ...options,
      allowsErrors: executeFlag(typedCells, 'error') ?? false,
      surroundings: { indices, written, digestOf }
    });
  }

  run(): IVerdict {
    const places = this._places;
    this._cells.forEach((cell, at) => {
      const hasCode = this._code[this._passed]?.at === at;
      this._passed += Number(hasCode);
      if (hasCode || cell.hasOutputs) {
        this._codeCell(cell, at, hasCode);
      }
      if (!places[at].isLast) {
        this._prose(cell, at);
      }
    });
    this._cells.forEach(
      (cell, at) => places[at].isLast && this._prose(cell, at)
    );
    return {
      ...this._found,
      steps: this._walk.steps,
      failure: this._walk.failure
    };
  }

  private _codeCell(cell: ICellResults, at: number, hasCode: boolean): void {
    const { typed, count, origin } = cell;
    const { outputs: place, isSkipped } = this._places[at];
    const step = this._walk.begin({ id: typed.id, cell: at });
    const subject = { step, key: OUTPUTS, place, identity: count, origin };
    if (cell.hasOutputs) {
      this._conclude(subject, this._find(subject, typed.source));
    } else if (count === null && !isSkipped) {
      step.state = 'due';
    }
    if (hasCode) {
      this._walk.code(step, typed, isSkipped);
    }
  }

  private _prose({ typed, values }: ICellResults, at: number): void {
    const { prose: place, isLast } = this._places[at];
    for (const [key, stored] of values) {
      const step = this._walk.begin({
        id: typed.id,
        cell: at,
        text: key,
        isLast
      });
      const identity = stored && valueDigest(stored);
      let subject: ISubject = {
        step,
        key,
        place,
        identity,
        origin: valueOrigin(stored)
      };
      let finding = stored ? this._find(subject) : {};
      let value = stored;
      const offer = this._offerOf(typed.id, key);
      if (offer && this._accepts(offer, subject, stored, finding)) {
        const { ledger } = this._options;
        const digest = valueDigest(offer.value);
        const origin = digest === identity ? subject.origin : undefined;
        const isSame = ledger.identityOf(typed.id, key) === digest;
        ledger.add(
          typed.id,
          key,
          { identity: digest, origin },
          offer.run,
          isSame
        );
        subject = { ...subject, identity: digest, origin };
        value = digest === identity ? stored : offer.value;
        finding = this._find(subject);
      }
      this._walk.noteNeeds(step, key, finding.run, !finding.run);
      if (value && hasDisplays(value)) {
        this._conclude(subject, finding, value);
      } else {
        // An error has no origin, as no export takes it. It is tried again until it is certain.
        if (!finding.run || finding.reason) {
          this._walk.noteCheck(step, finding.check, true);
        }
        if (value !== stored) {
          this._found.writes.push({
            cell: at,
            key,
            value,
            isNew: true,
            canWait: false
          });
        }
      }
      if (finding.run && finding.check) {
        this._walk.expression(step, finding.run, finding.check);
      }
    }
  }

  /** A value from a kernel in the wrong state never replaces a right one, nor does its error. */
  private _accepts(
    offer: IOffer,
    { step, key, identity }: ISubject,
    stored: JsonObject | undefined,
    finding: IFinding
  ): boolean {
    const { reason } = this._walk.best([offer.run], step, true).check;
    const isWorse = !finding.reason || !hasDisplays(offer.value);
    if (!reason || !stored || !hasDisplays(stored) || !isWorse) {
      return true;
    }
    if (valueDigest(offer.value) !== identity) {
      this._found.declined.push({ cell: step.cell, key, reason });
    }
    return false;
  }

  /** @param source For outputs, the code that they must have come from. */
  private _find(subject: ISubject, source?: string): IFinding {
    const { ledger, reader } = this._options;
    const { step, key, identity, origin, place } = subject;
    const entry = ledger.get(step.id, key, identity, origin);
    if (!entry?.runs.length) {
      return origin ? this._findByOrigin(subject, origin, entry, source) : {};
    }
    const runs = entry.runs.filter(
      run => source === undefined || reader.isSame(run.source, source)
    );
    if (runs.length === 0) {
      return { reason: { kind: 'edited', cell: step.cell } };
    }
    const { run, check } = this._walk.best(runs, step, true);
    const code = this._walk.hasSkipped ? place.whole : place.headless;
    const reason = check.reason ?? this._walk.failure;
    return { run, check, reason, origin: { code, files: check.files } };
  }

  private _findByOrigin(
    subject: ISubject,
    stored: IOrigin,
    entry: IEntry | undefined,
    source?: string
  ): IFinding {
    const { ledger, log, reader } = this._options;
    const { step, key, identity, place } = subject;
    let under = entry?.under;
    if (accepts(place, stored.code) && !(under && this._isSameCode(under))) {
      const isWhole = stored.code === place.whole;
      under = { cells: this._code, count: this._passed, isWhole };
      ledger.set(step.id, key, { identity, origin: stored, runs: [], under });
    }
    const isAccepted = accepts(place, stored.code);
    const code = under?.isWhole ? place.whole : place.headless;
    const origin =
      !isAccepted && under && this._isSameCode(under)
        ? { ...stored, code }
        : stored;
    const reason = this._byOrigin(origin, place) ?? this._walk.failure;
    // The kernel may have run it for another page, or for this one before a reload.
    const run = log
      .runsOf(step.id)
      .find(run => source !== undefined && reader.isSame(run.source, source));
    if (
      !reason &&
      run &&
      !run.hasFailed &&
      !this._walk.best([run], step, true).check.reason
    ) {
      ledger.set(step.id, key, { identity, origin: stored, runs: [run] });
      return this._find(subject, source);
    }
    return { reason, origin };
  }

  /** What an export says. nbscribe/verdict.py is the twin. */
  private _byOrigin(
    { code, files }: IOrigin,
    place: ICodeAbove
  ): IReason | undefined {
    // Every file is asked for, so that all are watched.
    const changed = Object.keys(files).filter(name =>
      hasChanged(files[name], this._options.digestOf(name))
    );
    if (!accepts(place, code)) {
      return {
        kind: code === STOPPED || code === DISORDERED ? code : 'other-code'
      };
    }
    return changed.length > 0
      ? { kind: 'file', thing: `file:${changed[0]}` }
      : undefined;
  }

  private _conclude(
    subject: ISubject,
    finding: IFinding,
    value?: JsonObject
  ): void {
    const { step, key, place, origin: stored } = subject;
    const { reason, check } = finding;
    const result = { cell: step.cell, key };
    const isRefused = !!stored && !!this._byOrigin(stored, place);
    let origin = finding.origin;
    if (reason) {
      this._found.outdated.push({ ...result, reason });
      this._walk.noteCheck(step, check, true);
      const code = reason.kind === 'failed' ? STOPPED : DISORDERED;
      origin = isRefused
        ? undefined
        : { code, files: stored?.files ?? NO_FILES };
    } else if (stored && [place.whole, place.headless].includes(stored.code)) {
      origin &&= { ...origin, code: stored.code };
    }
    if (origin && !isSameJson(origin, stored)) {
      const canWait = isRefused || (!!stored && reason?.kind === 'file');
      this._found.writes.push({
        ...result,
        origin,
        value: value && withOrigin(value, origin),
        isNew: !stored,
        canWait
      });
    }
  }

  /** Whether the code that has been passed is what it was then, but for comments. */
  private _isSameCode({ cells, count }: ICodeThen): boolean {
    let same = this._sameUpTo.get(cells);
    if (same === undefined) {
      const first = cells.findIndex(({ source, isSkipped }, at) => {
        const now = this._code[at];
        return (
          now?.isSkipped !== isSkipped ||
          !this._options.reader.isSame(source, now.source)
        );
      });
      this._sameUpTo.set(cells, (same = first < 0 ? cells.length : first));
    }
    return count === this._passed && count <= same;
  }

  private _cells: readonly ICellResults[];
  private _code: readonly { source: string; isSkipped: boolean; at: number }[];
  private _found = {
    outdated: [] as (IResult & { reason: IReason })[],
    declined: [] as (IResult & { reason: IReason })[],
    writes: [] as IWrite[]
  };
  private _offerOf: (id: string, text: string) => IOffer | undefined;
  private _options: IJudgeOptions;
  /** How many of `_code` have been passed. */
  private _passed = 0;
  private _places: readonly IPlace[];
  private _sameUpTo = new Map<ICodeThen['cells'], number>();
  private _walk: Walk;
}
