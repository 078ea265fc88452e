// What the rules remove although it is no result: cells and metadata. Like an untracked file,
// it stays in the working file whatever is checked out.
import { alignCells, identify, matchCells } from '../../core/align/cells';
import { digest } from '../../core/digest';
import { valueDigest } from '../../core/expressions/storedvalue';
import { omit, type JsonObject } from '../../core/json';
import {
  cellsOf,
  cellSource,
  hasWorksheets,
  inlineValuesOf,
  mapCells,
  metadataOf
} from '../../core/notebook/cells';
import { SCANNED_ACCESS as access } from '../../core/notebook/scanned';
import { tagsOf } from '../../core/scrub/directives';
import { outputsOrigin, valueOrigin } from '../../core/results/stored';
import { withCarriedOrigins } from '../../core/scrub/origins';
import { inputsOf, type IScrubResult } from '../../core/scrub/rules';
import { removedCells } from './findings';
import { insertCells, matchEdited } from './insert';
import { restoreMetadata } from './metadata';
import type { Rules } from './rules';

const MAX_DELETED = 200;

/** The working file at one time. */
export interface IInputs {
  /** Without any results. */
  readonly notebook: JsonObject;
  /** Its cells that git does not store. */
  readonly aside: ReadonlySet<JsonObject>;
  /** Those of them that a checkout could not put in the file. */
  readonly waiting: ReadonlySet<JsonObject>;
  /** The digests of such cells that had been edited or deleted by then. */
  readonly deleted: readonly string[];
  /** The digests of those that came back only with their version of the notebook. */
  readonly revived: readonly string[];
  /** The origin and digest of each value that git stores, as the file had them. */
  readonly values: readonly string[];
  /** Whether a checkout could put back no metadata either, as in a conflict. */
  readonly interrupted: boolean;
}

/** The inputs of a file that git has read, given those from before. */
export function readInputs(
  file: JsonObject,
  { findings, notebook: scrubbed }: IScrubResult,
  rules: Rules,
  last?: IInputs
): IInputs {
  let notebook = inputsOf(file, access);
  if (last?.interrupted) {
    notebook = withMetadataOf(notebook, last, rules);
  }
  const removed = removedCells(findings);
  // Git may read the file while another branch's rules apply, and then overwrite it unread.
  const wasAside = new Set(
    [...(last?.aside ?? [])].filter(isTyped).map(markOf)
  );
  const own = cellsOf(notebook).filter(
    (cell, index) =>
      removed.has(index) || (wasAside.size > 0 && wasAside.has(markOf(cell)))
  );
  const present = new Set(own.map(keyOf));
  const absent = [...(last?.waiting ?? [])].filter(c => !present.has(keyOf(c)));
  const all = last ? insert(notebook, last, absent) : { notebook, cells: [] };
  const aside = new Set([...own, ...all.cells]);
  const keys = new Set([...aside].map(keyOf));
  const gone = [...(last?.aside ?? [])].filter(isTyped).map(keyOf);
  return {
    notebook: all.notebook,
    aside,
    waiting: new Set(all.cells),
    deleted: [...new Set([...gone, ...(last?.deleted ?? [])])]
      .filter(key => !keys.has(key))
      .slice(0, MAX_DELETED),
    revived: last?.revived.filter(key => keys.has(key)) ?? [],
    values:
      cellsOf(scrubbed).flatMap(valuesOf).length > 0
        ? cellsOf(file).flatMap(valuesOf)
        : [],
    interrupted: last?.interrupted ?? false
  };
}

/** Whether `now` lacks a whole cell or key of `last`, which `nbscribe restore` should find. */
export function hasDropped(last: IInputs, now: IInputs): boolean {
  const typed = [...last.aside].filter(isTyped);
  return (
    matchEdited(typed, [...now.aside]).includes(undefined) ||
    Object.keys(metadataOf(last.notebook)).some(
      key => !(key in metadataOf(now.notebook))
    )
  );
}

/** The inputs after a checkout that gave the file none of them. */
export function interrupt(last: IInputs): IInputs {
  const waiting = new Set([...last.aside].filter(isTyped));
  return { ...last, waiting, interrupted: true };
}

/**
 * Give a notebook the cells and metadata that the working file had.
 *
 * @param last The working file.
 * @param version The file when it last held this very notebook. Its cells return as well.
 */
export function restoreInputs(
  original: JsonObject,
  rules: Rules,
  last: IInputs,
  version?: IInputs
): { notebook: JsonObject; inputs: IInputs } {
  const sources = version ? [last, version] : [last];
  const base = sources.reduce(
    (notebook, source) => withMetadataOf(notebook, source, rules),
    original
  );
  // A cell that only came with an older version leaves again with it, as after a stash.
  const carried = [...last.aside].filter(
    cell =>
      !(
        last.revived.includes(keyOf(cell)) &&
        version?.deleted.includes(keyOf(cell))
      )
  );
  const older = [...(version?.aside ?? [])].filter(isTyped);
  const edited = matchEdited(older, carried);
  const revived = older.filter((_, at) => edited[at] === undefined);
  const twins = new Set([
    ...storedByGit(base, last, carried),
    ...(version ? storedByGit(base, version, revived) : [])
  ]);
  const first = insert(
    base,
    last,
    carried.filter(c => isTyped(c) || !twins.has(c))
  );
  const second = insert(first.notebook, version ?? last, revived);
  const became = new Map([...first.inserted, ...second.inserted]);
  const aside = new Set(became.values());

  // A cell that these rules would commit waits for rules that remove it.
  const cells = cellsOf(second.notebook);
  const removed = removedCells(rules.scrub(second.notebook).findings);
  const waiting = new Set<JsonObject>([
    ...cells.filter((cell, at) => aside.has(cell) && !removed.has(at)),
    ...[...became].filter(([cell]) => twins.has(cell)).map(([, cell]) => cell)
  ]);
  const notebook = mapCells(second.notebook, c => (waiting.has(c) ? null : c));
  const values = new Set(sources.flatMap(source => source.values));
  const places = new Map(cellsOf(base).map((cell, at) => [cell, at]));
  const result = withCarriedOrigins(
    notebook,
    cellsOf(base),
    cellsOf(notebook).map(cell => places.get(cell)),
    access,
    // The cells that return may not be those that ran before a value.
    cell => valuesOf(cell).some(value => values.has(value))
  );

  const bare = inputsOf(second.notebook, access);
  const among = (set: ReadonlySet<JsonObject>): Set<JsonObject> =>
    new Set(
      cellsOf(bare).filter(
        (cell, at) =>
          set.has(cells[at]) && (isTyped(cell) || !waiting.has(cells[at]))
      )
    );
  const keys = new Set([...aside].map(keyOf));
  const inputs = {
    notebook: bare,
    aside: among(aside),
    waiting: among(waiting),
    deleted: (version ?? last).deleted.filter(key => !keys.has(key)),
    revived: [...last.revived, ...revived.map(keyOf)].filter(key =>
      keys.has(key)
    ),
    values: version?.values ?? last.values,
    interrupted: false
  };
  return { notebook: result, inputs };
}

/** A working file plus what it lacks of `source`, even if that was deleted. */
export function withAbsent(
  file: JsonObject,
  source: IInputs,
  rules: Rules
): JsonObject {
  const removed = removedCells(rules.scrub(file).findings);
  const own = cellsOf(file).filter((_, index) => removed.has(index));
  const matches = matchEdited([...source.aside], own);
  const present = new Set(
    [...source.aside].filter((_, at) => matches[at] !== undefined)
  );
  const aside = new Set([...source.aside].filter(cell => !present.has(cell)));
  return restoreInputs(file, rules, { ...source, aside }).notebook;
}

/** Those of some cells that were set aside which `notebook` has itself. */
function storedByGit(
  notebook: JsonObject,
  source: IInputs,
  cells: readonly JsonObject[]
): JsonObject[] {
  // The other cells go first, so that a copy of one of them is not taken for it.
  const others = cellsOf(source.notebook).filter(c => !source.aside.has(c));
  const matches = matchCells(
    [...others, ...cells].map(identify),
    cellsOf(notebook).map(identify)
  );
  return cells.filter((_, at) => matches[others.length + at] !== undefined);
}

function insert(
  notebook: JsonObject,
  source: IInputs,
  picked: readonly JsonObject[]
): ReturnType<typeof insertCells> & { cells: JsonObject[] } {
  const isSameFormat =
    hasWorksheets(notebook) === hasWorksheets(source.notebook);
  const picks = new Set(isSameFormat ? picked : []);
  const result = insertCells(
    notebook,
    cellsOf(source.notebook).filter(c => picks.has(c) || !source.aside.has(c)),
    picks
  );
  return { ...result, cells: [...result.inserted.values()] };
}

function withMetadataOf(
  notebook: JsonObject,
  source: IInputs,
  rules: Rules
): JsonObject {
  const earlier = cellsOf(source.notebook).filter(c => !source.aside.has(c));
  const donors = alignCells(cellsOf(notebook), earlier).map(
    match => earlier[match ?? -1]
  );
  return restoreMetadata(notebook, source.notebook, donors, rules);
}

export function isTyped(cell: JsonObject): boolean {
  return cellSource(cell).trim() !== '';
}

function keyOf(cell: JsonObject): string {
  return digest(identify(cell).content).slice(0, 16);
}

/** It changes when a cell is edited, or loses the tag that kept it out of git. */
function markOf(cell: JsonObject): string {
  return JSON.stringify([identify(cell).content, tagsOf(metadataOf(cell))]);
}

function valuesOf(cell: JsonObject): string[] {
  const origin = outputsOrigin(cell, access);
  const values = Object.values(inlineValuesOf(cell, access)).map(stored => {
    const value = access.parse(stored);
    return `${valueOrigin(value)?.code} ${valueDigest(value)}`;
  });
  return origin ? [`${origin.code} outputs`] : values;
}

/** The JSON that the store holds; docs/formats.md describes it. */
export function encodeInputs({ notebook, ...rest }: IInputs): JsonObject {
  const indices = (set: ReadonlySet<JsonObject>): number[] =>
    cellsOf(notebook).flatMap((cell, index) => (set.has(cell) ? index : []));
  const sets = { aside: indices(rest.aside), waiting: indices(rest.waiting) };
  return { ...notebook, nbscribe: { version: 1, ...rest, ...sets } };
}

/** The inverse of `encodeInputs`. It throws if the JSON is damaged. */
export function decodeInputs(json: JsonObject): IInputs {
  const record = json.nbscribe as Record<keyof IInputs, never[]>;
  const cells = cellsOf(json);
  const among = (indices: number[]): Set<JsonObject> =>
    new Set(cells.filter((_, index) => indices.includes(index)));
  return {
    notebook: omit(json, 'nbscribe'),
    aside: among(record.aside),
    waiting: among(record.waiting),
    deleted: [...record.deleted],
    revived: [...record.revived],
    values: [...record.values],
    interrupted: Boolean(record.interrupted)
  };
}
