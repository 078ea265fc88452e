// What a new kernel would hold at one point of a run from the top, and whether a run read that.
import {
  ABSENT,
  fileNameOf,
  groupOf,
  isMatch,
  LAST,
  Mode,
  UNKNOWN,
  UNOBSERVED,
  type Fingerprint,
  type IRead,
  type IRun
} from './run';
import { NO_FILES, type Files } from './stored';

/** Why a result is outdated. */
export interface IReason {
  readonly kind:
    | 'edited' // The cell has not run since it was edited.
    | 'not-run' // It has not run at all.
    | 'failed'
    | 'file' // The file has changed.
    | 'changed' // The cell has changed the thing since `reader` ran.
    | 'twice' // The cell read what it had left itself.
    | 'below' // The cell changed the thing, and is below `reader`.
    | 'lingers' // The cell left the thing, and does not do so now.
    | 'deleted' // A cell that is gone left the thing.
    | 'outside' // A console or a callback did.
    // These three are all that a stored origin can tell.
    | 'other-code'
    | 'disordered'
    | 'stopped';
  /** The index of the cell to look at. */
  readonly cell?: number;
  readonly reader?: number;
  readonly thing?: string;
}

/** A cell's code, or one of its expressions. */
export interface IActor {
  readonly id: string;
  readonly cell: number;
  /** Whether it comes after all code, wherever its cell is. */
  readonly isLast?: boolean;
}

export interface ILeft<T extends IActor> {
  readonly by: T;
  readonly fingerprint: Fingerprint;
  /** The files that it rests on. */
  readonly files: Files;
  /** Set if it is not known what a new kernel would have. */
  readonly doubt?: IReason;
  readonly turn: number;
}

/** What came of comparing a run's reads with the leavings. */
export interface ICheck {
  /** Set if it read something else, or something that is in doubt. */
  readonly reason?: IReason;
  /** Whether it surely read something else. */
  readonly isWrong: boolean;
  /** The things that only a restart takes out of the kernel, if nothing else is wrong. */
  readonly lingering: readonly string[];
  readonly files: Files;
}

export interface ISurroundings {
  /** The index of each cell, by its id. */
  readonly indices: ReadonlyMap<string, number>;
  /** The files that any cell of the notebook writes. */
  readonly written: ReadonlySet<string>;
  /** The digest of a file now: `null` if it is missing, and `undefined` if that is not known. */
  digestOf(name: string): string | null | undefined;
}

export class Leavings<T extends IActor> {
  constructor(surroundings: ISurroundings) {
    this._surroundings = surroundings;
  }

  /** The last cell that may have changed anything at all. */
  get wild(): ILeft<T> | undefined {
    return this._wild;
  }

  /** What the nearest cell above left, whether or not a wild cell has come since. */
  get(thing: string): ILeft<T> | undefined {
    return this._left.get(thing.replace(/^module:/, 'file:'));
  }

  things(): Iterable<string> {
    return this._left.keys();
  }

  /** The settings that have been left in a group. */
  inGroup(group: string): Iterable<string> {
    return this._groups.get(group) ?? [];
  }

  /** The names that may share memory with any of these, and these themselves. */
  withAliases(names: Iterable<string>): Set<string> {
    const all = new Set(names);
    for (const name of all) {
      this._aliases.get(name)?.forEach(alias => all.add(alias));
    }
    return all;
  }

  /** The rule: each thing that was read must have the fingerprint that was left for it. */
  check(
    { reads, changes }: Pick<IRun, 'reads' | 'changes'>,
    reader: T,
    isResult: boolean
  ): ICheck {
    let wrong: IReason | undefined;
    let doubt: IReason | undefined;
    let files = NO_FILES;
    let isCurable = false;
    const lingering: string[] = [];
    const checkOne = (thing: string, read: IRead): void => {
      const left = this.get(thing);
      const reason = this._doubtOf(left);
      const name = left ? undefined : this._inputName(thing, read);
      files = name
        ? { ...files, [name]: read.fingerprint ?? ABSENT }
        : union(files, left?.files);
      doubt ??= reason;
      const found = reason
        ? undefined
        : this._mismatch(thing, read, left, reader);
      if (found) {
        wrong ??= found;
        const isStuck = left
          ? thing.startsWith('module:')
          : !/^(file|state):/.test(thing);
        isCurable ||= !isStuck;
        lingering.push(thing);
      }
    };
    for (const [thing, read] of reads) {
      if (
        read.mode === Mode.passing ||
        (read.mode === Mode.shown && !isResult)
      ) {
        continue;
      }
      checkOne(thing, read);
      for (const setting of this._groups.get(thing) ?? []) {
        if (!reads.has(setting) && !changes.has(setting)) {
          checkOne(setting, read);
        }
      }
    }
    return {
      reason: wrong ?? doubt,
      isWrong: !!wrong,
      lingering: isCurable || doubt ? [] : lingering,
      files
    };
  }

  /** Take in what a current run changed. */
  leave(run: IRun, by: T, files: Files): void {
    const { reads } = run;
    if (run.changes.has(UNOBSERVED)) {
      this._left.clear();
    }
    const skipped = new Set<string>();
    for (const [thing, read] of reads) {
      const left = read.mode === Mode.passing ? this.get(thing) : null;
      const reason =
        left !== null &&
        (this._doubtOf(left) ??
          (left && this._mismatch(thing, read, left, by)));
      if (reason) {
        this.doubt([thing], by, reason);
      }
      if (reason || left === undefined) {
        skipped.add(thing);
      }
    }
    for (const [thing, fingerprint] of run.changes) {
      if (!skipped.has(thing)) {
        const passed =
          reads.get(thing)?.mode === Mode.passing ? this.get(thing) : undefined;
        this._set(thing, {
          by,
          fingerprint,
          files: union(files, passed?.files),
          turn: ++this._turn
        });
      }
    }
    for (const [name, others] of run.shares) {
      this.link([name, ...others]);
    }
  }

  /** Note that a cell which is not current may change these things, or all. */
  doubt(things: Iterable<string> | 'all', by: T, doubt: IReason): void {
    const left = {
      by,
      doubt,
      fingerprint: null,
      files: NO_FILES,
      turn: ++this._turn
    };
    if (things === 'all') {
      this._wild = left;
      return;
    }
    for (const thing of things) {
      this._set(thing, {
        ...left,
        fingerprint: this.get(thing)?.fingerprint ?? null
      });
    }
  }

  link(names: readonly string[]): void {
    const [first, ...others] = names;
    const add = (from: string, to: string): unknown =>
      this._aliases.set(from, (this._aliases.get(from) ?? new Set()).add(to));
    others.forEach(other => [add(first, other), add(other, first)]);
  }

  private _set(thing: string, left: ILeft<T>): void {
    this._left.set(thing, left);
    const group = groupOf(thing);
    if (group) {
      this._groups.set(
        group,
        (this._groups.get(group) ?? new Set()).add(thing)
      );
    }
  }

  private _doubtOf(left: ILeft<T> | undefined): IReason | undefined {
    return (
      left?.doubt ??
      ((left?.turn ?? 0) < (this._wild?.turn ?? 0)
        ? this._wild?.doubt
        : undefined)
    );
  }

  /** The file's name, if the thing is a file that comes from outside the notebook. */
  private _inputName(thing: string, { mode }: IRead): string | undefined {
    const isOwn = mode === Mode.loose && this._surroundings.written.has(thing);
    return isOwn ? undefined : fileNameOf(thing);
  }

  private _mismatch(
    thing: string,
    read: IRead,
    left: ILeft<T> | undefined,
    reader: T
  ): IReason | undefined {
    const { fingerprint, by, mode } = read;
    const where = { thing, reader: reader.cell };
    if (left ? isMatch(fingerprint, left.fingerprint) : fingerprint === null) {
      return undefined;
    }
    if (fileNameOf(thing)) {
      const name = this._inputName(thing, read);
      const isSame =
        !left &&
        !(name && hasChanged(fingerprint, this._surroundings.digestOf(name)));
      return isSame ? undefined : { ...where, kind: 'file', cell: reader.cell };
    }
    const cell = this._surroundings.indices.get(by);
    const isAbove = cell !== undefined && (reader.isLast || cell < reader.cell);
    if (
      !left &&
      mode === Mode.loose &&
      (thing === LAST || !by || (cell !== undefined && !isAbove))
    ) {
      return undefined;
    }
    if (by === reader.id && !isAbove) {
      return { ...where, kind: 'twice', cell };
    }
    if (cell !== undefined && !isAbove) {
      return { ...where, kind: 'below', cell };
    }
    if (by ? cell === undefined : fingerprint !== null) {
      return { ...where, kind: by ? 'deleted' : 'outside', cell: reader.cell };
    }
    return left
      ? { ...where, kind: 'changed', cell: left.by.cell }
      : { ...where, kind: 'lingers', cell };
  }

  private _aliases = new Map<string, Set<string>>();
  private _groups = new Map<string, Set<string>>();
  private _left = new Map<string, ILeft<T>>();
  private _surroundings: ISurroundings;
  private _turn = 0;
  private _wild?: ILeft<T>;
}

/** A file that is merely missing, or cannot be checked, has not changed. */
export function hasChanged(
  recorded: Fingerprint,
  now: string | null | undefined
): boolean {
  return recorded === UNKNOWN || (!!now && now !== recorded);
}

function union(a: Files, b: Files = NO_FILES): Files {
  if (a === b || b === NO_FILES) {
    return a;
  }
  return a === NO_FILES ? b : { ...a, ...b };
}
