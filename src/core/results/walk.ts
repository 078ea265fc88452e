// Goes through a notebook as a new kernel would, and tells which of its runs would come out alike.
import { optionFlag } from '../expressions/celloptions';
import type { CodeReader } from './code';
import {
  Leavings,
  type IActor,
  type ICheck,
  type ILeft,
  type IReason,
  type ISurroundings
} from './leavings';
import type { ITypedCell } from './origin';
import { reachOf } from './reach';
import { isName, isObserved, LAST, UNOBSERVED, type IRun } from './run';
import type { RunLog } from './runlog';

export interface ICell extends ITypedCell {
  readonly id: string;
}

/** A cell's code, or one of its expressions, in its turn. */
export interface IStep extends IActor {
  /** The expression as written. */
  readonly text?: string;
  /**
   * `due` must run. `waiting` must run if a step above it then leaves something else. `unknown`
   * has no run in the log, and must run only if a result needs it.
   */
  state: 'current' | 'due' | 'waiting' | 'unknown';
  /** What it would read, and who leaves that. Known only if the walk is for a plan. */
  needs: readonly (readonly [thing: string, left: ILeft<IStep>])[];
  /** What keeps it from being current until the kernel restarts. */
  lingering: readonly string[];
  /** What its last run changed. */
  changes: IRun['changes'];
}

export class Walk {
  constructor(options: Walk.IOptions) {
    this._options = options;
    this._leavings = new Leavings(options.surroundings);
  }

  readonly steps: IStep[] = [];

  /** Set once a run from the top has failed. */
  failure?: IReason;

  /** Whether a cell that headless runs skip has counted, as it had run. */
  hasSkipped = false;

  begin(actor: IActor & { text?: string }): IStep {
    const step: IStep = {
      ...actor,
      state: 'current',
      needs: [],
      lingering: [],
      changes: new Map()
    };
    this.steps.push(step);
    return step;
  }

  /** The first of `runs` that a new kernel would repeat here, or else the first. */
  best(
    runs: readonly IRun[],
    step: IStep,
    isResult: boolean
  ): { run: IRun; check: ICheck } {
    let first;
    for (const run of runs) {
      const check = this._leavings.check(run, step, isResult);
      if (!check.reason) {
        return { run, check };
      }
      // One that is merely in doubt may yet turn out right, and spare a run.
      first =
        !first || (first.check.isWrong && !check.isWrong)
          ? { run, check }
          : first;
    }
    return first!;
  }

  /** Pass a code cell. Its outputs must have been judged before. */
  code(step: IStep, cell: ICell, isSkipped: boolean): void {
    const { log, reader } = this._options;
    const all = log.runsOf(cell.id);
    const logged = all.find(run => reader.isSame(run.source, cell.source));
    const runs = logged?.alternatives.map(reads => ({ ...logged, reads }));
    const { run, check } = (runs && this.best(runs, step, false)) ?? {};
    this.noteNeeds(step, cell.source, run ?? all[0], run === undefined);
    if (run && check && !check.reason) {
      this.hasSkipped ||= isSkipped;
      this._leavings.leave(run, step, check.files);
      if (run.hasFailed && !this._mayFail(cell)) {
        this.failure ??= { kind: 'failed', cell: step.cell };
        this._doubt(step, 'all', this.failure);
        step.state = 'due';
      }
    } else if (!isSkipped) {
      const kind = all.length > 0 ? 'edited' : 'not-run';
      const reason = check?.reason ?? { kind, cell: step.cell };
      const { things, aliases } = reachOf(
        cell.source,
        run ?? all[0],
        this._leavings,
        reader
      );
      if (things === 'all') {
        // A plan must still find who binds a name.
        this._doubt(step, reader.outline(cell.source).binds, reason);
      }
      this._doubt(step, things, reason);
      this._leavings.link(aliases);
      this.noteCheck(step, check, all.length > 0);
    }
  }

  /** Pass an expression whose value came from this run. */
  expression(step: IStep, run: IRun, check: ICheck): void {
    if (check.reason) {
      this._doubt(step, run.changes.keys(), check.reason);
    } else if (isObserved(run)) {
      this._leavings.leave(run, step, check.files);
    }
  }

  /** Note that a step is not current. `check` is absent if no run is of its code. */
  noteCheck(step: IStep, check: ICheck | undefined, isWanted: boolean): void {
    if (step.state !== 'due') {
      const unchecked = isWanted ? 'due' : 'unknown';
      step.state = check ? (check.isWrong ? 'due' : 'waiting') : unchecked;
      step.lingering = check?.lingering ?? [];
    }
  }

  /** Note what must be in the kernel for a step to run. */
  noteNeeds(
    step: IStep,
    source: string,
    last: IRun | undefined,
    isNew: boolean
  ): void {
    const { reader, isForPlan, isObserving } = this._options;
    const leavings = this._leavings;
    if (!isForPlan) {
      return;
    }
    const things = new Set(last?.reads.keys());
    if (isNew || (last && !isObserved(last))) {
      // An expression may end in a format, and then is no Python.
      const { names, isWild } = step.text
        ? { names: source.match(/[\p{L}\p{N}_]+/gu) ?? [], isWild: false }
        : reader.outline(source);
      const callsUnknown = [...names].some(
        name =>
          !things.has(name) && leavings.get(name)?.fingerprint?.startsWith('!')
      );
      const all = [...leavings.things()];
      const settings = all.filter(it => it.startsWith('option:'));
      const more = isWild || callsUnknown ? all.filter(isName) : names;
      [...more, ...settings, UNOBSERVED].forEach(thing => things.add(thing));
    }
    if (!isObserving) {
      things.add(LAST);
    }
    const wild = leavings.wild;
    step.needs = [
      ...(wild ? [['', wild] as const] : []),
      ...[...things]
        .flatMap(thing => [thing, ...leavings.inGroup(thing)])
        .flatMap(thing => {
          const left = leavings.get(thing);
          return left ? [[thing, left] as const] : [];
        })
    ];
    step.changes = last?.changes ?? step.changes;
  }

  /** Whether a run from the top goes on after this cell has failed. */
  private _mayFail({ source, tags }: ITypedCell): boolean {
    return (
      tags.includes('raises-exception') ||
      (optionFlag(source, 'error') ?? this._options.allowsErrors)
    );
  }

  private _doubt(
    step: IStep,
    things: Iterable<string> | 'all',
    reason: IReason
  ): void {
    this._leavings.doubt(things, step, reason);
  }

  private _leavings: Leavings<IStep>;
  private _options: Walk.IOptions;
}

export namespace Walk {
  export interface IOptions {
    log: RunLog;
    reader: CodeReader;
    surroundings: ISurroundings;
    /** What the front matter says of cells that do not say it themselves. */
    allowsErrors: boolean;
    isForPlan: boolean;
    /** Whether the next runs will be observed. */
    isObserving: boolean;
  }
}
