// What one run of a cell or an expression read and changed, as nbscribe/kernels/observer/ tells.
//
// A *thing* is a name of the kernel (`df`), a file (`file:sales.csv`), a loaded module
// (`module:cleaning.py`), a setting (`option:pandas:mode.x`) or a library's state
// (`state:random`). Its *fingerprint* is equal for equal content, and `null` while it is absent.
// A run that was not observed reads LAST, and changes everything.
import { isJsonObject, objectOf, type JsonObject } from '../json';

/** Each run of code changes this thing, so to read it is to depend on the order of all runs. */
export const LAST = '^';
/** All that the last unobserved run left. */
export const UNOBSERVED = '*';

/** The digest of a file that did not exist, and of one that changed while it was read. */
export const ABSENT = 'absent';
export const UNKNOWN = 'unknown';

export type Fingerprint = string | null;

/** How much a read matters. */
export const Mode = {
  /** It must be what the cells above leave. */
  strict: 0,
  /** The same, but if they leave no such thing, what a cell below left will do. */
  loose: 1,
  /** It affects only what the run leaves under the same name. */
  passing: 2,
  /** It affects only how the run's own result looks. */
  shown: 3
} as const;

export interface IRead {
  readonly fingerprint: Fingerprint;
  /** The id of the cell that had left it, or `""` for any other code. */
  readonly by: string;
  readonly mode: number;
}

export type Reads = ReadonlyMap<string, IRead>;

export interface IRun {
  readonly source: string;
  readonly reads: Reads;
  readonly changes: ReadonlyMap<string, Fingerprint>;
  /** For a changed name, the names with which it shares memory. */
  readonly shares: ReadonlyMap<string, readonly string[]>;
  readonly hasFailed: boolean;
}

/** What the observer adds to a reply. */
export interface IReport {
  /** Tells one kernel process from another. */
  readonly kernel: string;
  /** The number of the latest run. */
  readonly turn: number;
  readonly runs: readonly JsonObject[];
  /** All that the kernel holds, in the answer to a page that asks what it has missed. */
  readonly held?: Readonly<Record<string, string>>;
  /** In the same answer: the present digest of each file that its runs have read. */
  readonly files?: Readonly<Record<string, string>>;
}

/** The observer's report in the content of a reply, if it has one. */
export function reportIn(reply: unknown): IReport | undefined {
  const { payload } = objectOf(reply);
  return (Array.isArray(payload) ? payload : []).find(
    item =>
      isJsonObject(item) &&
      item.source === 'nbscribe' &&
      Array.isArray(item.runs)
  );
}

export function isObserved(run: IRun): boolean {
  return !run.reads.has(LAST);
}

export function isName(thing: string): boolean {
  return !thing.includes(':') && thing !== LAST && thing !== UNOBSERVED;
}

/** The name under which a record has this thing, if it is a file or a module. */
export function fileNameOf(thing: string): string | undefined {
  return thing.startsWith('file:') || thing.startsWith('module:')
    ? thing.slice(thing.indexOf(':') + 1)
    : undefined;
}

/** The thing whose read covers all settings like this one, if it is a setting. */
export function groupOf(thing: string): string | undefined {
  return thing.startsWith('option:')
    ? thing.slice(0, thing.indexOf(':', 'option:'.length) + 1)
    : undefined;
}

/** A fingerprint without the part that tells two equal objects apart. */
export function contentOf(fingerprint: Fingerprint): Fingerprint {
  return fingerprint && fingerprint.split('@', 1)[0];
}

/** Whether what was read is what was left. Most reads ask for the content alone. */
export function isMatch(read: Fingerprint, left: Fingerprint): boolean {
  return (
    read === left ||
    (!!read && !!left && left[read.length] === '@' && left.startsWith(read))
  );
}
