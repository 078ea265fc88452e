// What a notebook's cells did when they last ran, and what its kernel holds now.
import { isJsonObject, objectOf, type JsonObject } from '../json';
import {
  contentOf,
  isObserved,
  LAST,
  Mode,
  UNKNOWN,
  UNOBSERVED,
  type Fingerprint,
  type IRead,
  type IReport,
  type IRun,
  type Reads
} from './run';

const VERSION = 2;
/** How many versions of a cell's code are remembered, for an edit that is undone. */
const MAX_VERSIONS = 4;
const MAX_ALTERNATIVES = 3;

/** The last run of one version of a cell's code. */
export interface ILoggedRun extends IRun {
  /** What it read, and then what earlier runs read that left the same. Any of them will do. */
  readonly alternatives: readonly Reads[];
}

/** What the page itself knows of a request that has ended. */
export interface IRequest {
  /** The id of the cell, or `""` for code from elsewhere. */
  readonly cell: string;
  readonly source: string;
  readonly hasFailed: boolean;
}

/** Runs stay in the log when the kernel restarts, as they still tell what the code does. */
export class RunLog {
  constructor(options: RunLog.IOptions) {
    this._options = options;
  }

  /** The fingerprint of each thing in the kernel, as far as it is known. */
  get held(): ReadonlyMap<string, Fingerprint> {
    return this._held;
  }

  /** How far the observer's reports have been heard without a gap, or `null` if none has. */
  get heard(): Pick<IReport, 'kernel' | 'turn'> | null {
    return this._heard;
  }

  /** Newest first. */
  runsOf(cell: string): readonly ILoggedRun[] {
    return this._runs.get(cell) ?? [];
  }

  /** Note the run of a code cell. Without a report, it counts as unobserved. */
  addCell(request: IRequest, report?: IReport): IRun {
    const told = this._hear(report).at(-1);
    return this._addCode(request, told);
  }

  /** Note the evaluation of expressions, and give a run for each. */
  addExpressions(codes: readonly string[], report?: IReport): IRun[] {
    const told = this._hear(report);
    return codes.map((source, index) => {
      const own = told.length === codes.length ? told[index] : undefined;
      const request = { cell: '', source, hasFailed: false };
      if (own?.unobserved) {
        return this._addCode(request, own);
      }
      return this._hold(
        own ? this._parse(own, request) : this._unseen(request, false)
      );
    });
  }

  /** Take in the observer's answer to the question what the page has missed. */
  catchUp({ kernel, turn, runs, held }: IReport): void {
    for (const told of runs) {
      const [cell, source] = [String(told.cell), String(told.source)];
      if (kernel !== this._heard?.kernel || !this._own.has(Number(told.turn))) {
        this._addCode({ cell, source, hasFailed: !!told.failed }, told);
      }
    }
    if (kernel !== this._heard?.kernel || turn !== this._heard.turn) {
      const kept = [...this._held].filter(
        ([thing]) =>
          isBeyondKernel(thing) || thing === LAST || thing === UNOBSERVED
      );
      this._held = new Map([...kept, ...Object.entries(held ?? {})]);
    }
    this._heard = { kernel, turn };
    this._own.clear();
  }

  /** Note that the observer did not answer, so that it must be sent again. */
  forgetObserver(): void {
    this._heard = null;
  }

  /** Note that the kernel has lost its state. */
  restart(): void {
    this._held = new Map(
      [...this._held].filter(([thing]) => isBeyondKernel(thing))
    );
    this._heard = null;
    this._last = null;
    this._own.clear();
  }

  /** The unobserved runs, which the kernel cannot tell a reloaded page about. */
  toJSON(): unknown {
    const runs = [...this._runs].flatMap(([cell, [run]]) =>
      isObserved(run)
        ? []
        : [
            [
              cell,
              run.source,
              run.hasFailed,
              run.reads.get(LAST),
              run.changes.get(LAST)
            ]
          ]
    );
    return {
      version: VERSION,
      runs,
      last: this._last,
      unobserved: this._held.get(UNOBSERVED)
    };
  }

  /** The inverse of `toJSON`. Anything else adds nothing, and so vouches for nothing. */
  fromJSON(raw: unknown): void {
    if (!isJsonObject(raw) || raw.version !== VERSION) {
      return;
    }
    type Row = [string, string, boolean, IRead, string];
    for (const [cell, source, hasFailed, read, token] of raw.runs as Row[]) {
      this._remember(
        cell,
        unobservedRun({ cell, source, hasFailed }, read, token)
      );
    }
    this._last = raw.last as IRead | null;
    this._held.set(LAST, this._last?.fingerprint ?? null);
    this._held.set(UNOBSERVED, (raw.unobserved as string) ?? null);
  }

  /** The runs in a report that were asked for. The others tell only what the kernel holds. */
  private _hear(report: IReport | undefined): JsonObject[] {
    if (!report) {
      return [];
    }
    const isNext =
      report.kernel === this._heard?.kernel &&
      report.turn - report.runs.length === this._heard.turn;
    if (isNext) {
      this._heard = { kernel: report.kernel, turn: report.turn };
    } else {
      report.runs.forEach(told => this._own.add(Number(told.turn)));
    }
    return report.runs.filter(told => {
      if (told.outside) {
        this._hold(
          this._parse(told, { cell: '', source: '', hasFailed: false })
        );
      }
      return !told.outside;
    });
  }

  private _addCode(request: IRequest, told: JsonObject | undefined): IRun {
    const run =
      told && !told.unobserved
        ? this._parse(told, request)
        : this._unseen(request, true);
    const token = run.changes.get(LAST) ?? this._options.newToken();
    const whole = { ...run, changes: new Map(run.changes).set(LAST, token) };
    this._last = { fingerprint: token, by: request.cell, mode: Mode.loose };
    if (request.cell) {
      this._remember(request.cell, whole);
    }
    return this._hold(whole);
  }

  private _unseen(request: IRequest, isCode: boolean): IRun {
    const read = this._last ?? { fingerprint: null, by: '', mode: Mode.loose };
    return unobservedRun(
      request,
      read,
      isCode ? this._options.newToken() : null
    );
  }

  private _parse(told: JsonObject, { source, hasFailed }: IRequest): IRun {
    type Told = Record<string, [Fingerprint, string, number]>;
    const reads = new Map<string, IRead>();
    for (const [thing, read] of Object.entries(objectOf(told.reads) as Told)) {
      const [fingerprint, by, mode] = read;
      if (
        thing === UNOBSERVED &&
        mode === Mode.strict &&
        !this._held.get(thing)
      ) {
        // The kernel has names from runs that this page knows nothing of.
        this._held.set(thing, this._options.newToken());
      }
      const own = thing === UNOBSERVED ? this._held.get(thing) : fingerprint;
      reads.set(thing, { fingerprint: own ?? null, by, mode });
    }
    const mapOf = <T>(raw: unknown): Map<string, T> =>
      new Map(Object.entries(objectOf(raw) as Record<string, T>));
    return {
      source,
      hasFailed,
      reads,
      changes: mapOf(told.changes),
      shares: mapOf(told.shares)
    };
  }

  private _hold(run: IRun): IRun {
    if (run.changes.has(UNOBSERVED)) {
      this._held.clear();
    }
    const seen = [...run.reads].map(
      ([thing, read]) => [thing, read.fingerprint] as const
    );
    for (const [thing, fingerprint] of [
      ...seen.filter(
        ([thing]) => isBeyondKernel(thing) || thing.startsWith('module:')
      ),
      ...run.changes
    ]) {
      this._held.set(thing, fingerprint);
      if (isBeyondKernel(thing) && fingerprint && fingerprint !== UNKNOWN) {
        this._options.onFileSeen(thing.slice('file:'.length), fingerprint);
      }
    }
    return run;
  }

  private _remember(cell: string, run: IRun): void {
    const all = this.runsOf(cell);
    const earlier = all.find(({ source }) =>
      this._options.isSameCode(source, run.source)
    );
    const inherited =
      earlier && leavesTheSame(earlier, run) ? earlier.alternatives : [];
    // The oldest is kept, as it was most likely made in a new kernel.
    const others = inherited.filter(reads => !isSameReads(reads, run.reads));
    const alternatives = [run.reads, ...others.slice(-MAX_ALTERNATIVES)];
    const rest = all.filter(other => other !== earlier);
    this._runs.set(
      cell,
      [{ ...run, alternatives }, ...rest].slice(0, MAX_VERSIONS)
    );
  }

  private _heard: Pick<IReport, 'kernel' | 'turn'> | null = null;
  private _held = new Map<string, Fingerprint>();
  /** What an unobserved run would read now. */
  private _last: IRead | null = null;
  private _options: RunLog.IOptions;
  /** The turns of the page's own runs that came after a gap. */
  private _own = new Set<number>();
  private _runs = new Map<string, readonly ILoggedRun[]>();
}

export namespace RunLog {
  export interface IOptions {
    /** Whether two sources do the same, whatever their comments. */
    isSameCode(a: string, b: string): boolean;
    /** A text that has never been given before. */
    newToken(): string;
    /** Called with what a run has just found in a file, or written to it. */
    onFileSeen(name: string, digest: string): void;
  }
}

export function isSameReads(a: Reads, b: Reads): boolean {
  return (
    a.size === b.size &&
    [...a].every(([thing, read]) => {
      const other = b.get(thing);
      return other?.fingerprint === read.fingerprint && other.by === read.by;
    })
  );
}

/** An expression, which has no `token`, is taken to change nothing. */
function unobservedRun(
  { source, hasFailed }: IRequest,
  read: IRead,
  token: string | null
): IRun {
  const things = token === null ? [] : [LAST, UNOBSERVED];
  return {
    source,
    hasFailed,
    reads: new Map([[LAST, read]]),
    changes: new Map(things.map(thing => [thing, token])),
    shares: new Map()
  };
}

function isBeyondKernel(thing: string): boolean {
  return thing.startsWith('file:');
}

function leavesTheSame(a: IRun, b: IRun): boolean {
  return (
    !a.hasFailed &&
    !b.hasFailed &&
    a.changes.size === b.changes.size &&
    [...a.changes].every(
      ([thing, fingerprint]) =>
        thing === LAST ||
        (b.changes.has(thing) &&
          contentOf(b.changes.get(thing) ?? null) === contentOf(fingerprint))
    )
  );
}
