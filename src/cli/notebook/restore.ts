// Which earlier version gives each cell its results back.
import { identify, matchCells } from '../../core/align/cells';
import { placesIn, type IPlace } from '../../core/results/origin';
import { fitsOf } from '../../core/results/stored';
import type { JsonObject } from '../../core/json';
import { stringify } from '../../core/jsonstream/write';
import { cellsOf, inlineValuesOf, metadataOf } from '../../core/notebook/cells';
import { SCANNED_ACCESS as access } from '../../core/notebook/scanned';
import { tagsOf } from '../../core/scrub/directives';
import { restoreOutputs } from '../../core/scrub/restore';
import { cellsWith, removedCells } from './findings';
import type { Rules } from './rules';

export interface IRestored {
  readonly notebook: JsonObject;
  /** The cells that got results back. */
  readonly restored: readonly number[];
  /** For each cell, the earlier one that was chosen. */
  readonly donors: readonly (JsonObject | undefined)[];
  /** The first of the earlier versions. */
  readonly newest?: JsonObject;
}

interface IChoice {
  readonly version: JsonObject;
  readonly index: number;
  readonly cell: JsonObject;
  readonly fit: number;
}

/** How surely results belong to the code at hand. */
const Fit = { ownSource: 0, codeAbove: 1, certain: 2 };

/**
 * Give each cell the newest results that came from the same code, its own and that above it,
 * or else the newest of its own source. Only what the rules remove comes back, so whatever
 * was saved on purpose stays, even an absence of outputs.
 *
 * @param earlier Newest first.
 * @param isAsked Whether to bring back results that were cleared since.
 */
export function restoreFrom(
  original: JsonObject,
  earlier: Iterable<JsonObject>,
  rules: Rules,
  isAsked = false
): IRestored {
  const before = scrubbedCells(original, rules);
  const { choices, versions } = choose(
    cellsOf(original),
    earlier,
    before.tags,
    isAsked
  );
  const restored: number[] = [];
  let notebook = original;
  for (const version of versions) {
    const matches = choices.map(choice =>
      choice?.version === version ? choice.index : undefined
    );
    if (matches.every(match => match === undefined)) {
      continue;
    }
    const isRemainder = (cell: JsonObject): boolean => !before.dirty.has(cell);
    const request = { access, matches, isRemainder };
    let result = restoreOutputs(notebook, version, request);
    const after = scrubbedCells(result.notebook, rules).cells;
    const altered = result.restored.filter(
      index => !hasSameResults(before.cells[index], after[index])
    );
    if (altered.length > 0) {
      altered.forEach(index => (matches[index] = undefined));
      result = restoreOutputs(notebook, version, request);
    }
    notebook = result.notebook;
    restored.push(...result.restored);
  }
  const donors = choices.map(choice => choice?.cell);
  return { notebook, restored, donors, newest: versions[0] };
}

export function hasResults(cell: JsonObject): boolean {
  return (
    ('outputs' in cell && !access.isEmpty(cell.outputs)) ||
    (cell.execution_count ?? cell.prompt_number ?? null) !== null ||
    Object.keys(inlineValuesOf(cell, access)).length > 0
  );
}

/** The cells that could have results, and have none. */
export function clearedCells(notebook: JsonObject): JsonObject[] {
  return cellsOf(notebook).filter(
    cell => !hasOutputsOrValues(cell) && canHoldResults(cell)
  );
}

/** Whether `earlier` has results that one of these cleared cells lacks. */
export function hasResultsFor(
  cleared: readonly JsonObject[],
  earlier: JsonObject
): boolean {
  const ran = new Set(
    cellsOf(earlier)
      .filter(hasOutputsOrValues)
      .map(cell => identify(cell).content)
  );
  return cleared.some(cell => ran.has(identify(cell).content));
}

/** Read no more versions than it takes to be certain of each cell. */
function choose(
  cells: readonly JsonObject[],
  earlier: Iterable<JsonObject>,
  removedTags: readonly string[],
  isAsked: boolean
): { choices: (IChoice | undefined)[]; versions: JsonObject[] } {
  // Removed cells follow the working file from branch to branch, so they tell none apart.
  const storedCodeAbove = (all: readonly JsonObject[]): IPlace[] =>
    placesIn(
      all.map(cell =>
        removedTags.some(tag => tagsOf(metadataOf(cell)).includes(tag))
          ? {}
          : cell
      )
    );
  const identities = cells.map(identify);
  const stored = storedCodeAbove(cells);
  const whole = removedTags.length > 0 ? placesIn(cells) : stored;
  const choices = cells.map((): IChoice | undefined => undefined);
  const versions: JsonObject[] = [];
  for (const version of earlier) {
    versions.push(version);
    const donors = cellsOf(version);
    const theirs = storedCodeAbove(donors);
    matchCells(identities, donors.map(identify)).forEach((index, at) => {
      if (index === undefined) {
        return;
      }
      const cell = donors[index];
      const isSameCode = isSamePlace(cell, theirs[index], stored[at]);
      let fit = fitOf(cell, isSameCode, whole[at]);
      if (!hasResults(cell)) {
        if (canHoldResults(cell) && (isAsked || (choices[at] && !isSameCode))) {
          return;
        }
        fit = Fit.certain;
      } else if (isAsked && !hasOutputsOrValues(cell)) {
        fit = Fit.ownSource - 1;
      }
      if (fit > (choices[at]?.fit ?? -Infinity)) {
        choices[at] = { version, index, cell, fit };
      }
    });
    const isSettled = (cell: JsonObject, at: number): boolean =>
      choices[at]?.fit === Fit.certain || !canHoldResults(cell);
    if (cells.every(isSettled)) {
      break;
    }
  }
  return { choices, versions };
}

function isSamePlace(cell: JsonObject, a: IPlace, b: IPlace): boolean {
  const kind = 'outputs' in cell ? 'above' : 'prose';
  return a[kind].whole === b[kind].whole;
}

/** Most results know which code had run. For the others, the code that stood above must do. */
function fitOf(donor: JsonObject, isSameCode: boolean, place: IPlace): number {
  const fits = fitsOf(donor, place, access);
  if (fits.includes(false)) {
    return isSameCode ? Fit.codeAbove : Fit.ownSource;
  }
  return isSameCode || fits.length > 0 ? Fit.certain : Fit.ownSource;
}

function hasOutputsOrValues(cell: JsonObject): boolean {
  return hasResults({ ...cell, execution_count: null, prompt_number: null });
}

function canHoldResults(cell: JsonObject): boolean {
  return 'outputs' in cell || identify(cell).content.includes('<<');
}

/** The scrubbed cells at their original indices, and the originals that would lose outputs. */
function scrubbedCells(
  notebook: JsonObject,
  rules: Rules
): { cells: JsonObject[]; dirty: Set<JsonObject>; tags: readonly string[] } {
  const { notebook: scrubbed, findings, options } = rules.scrub(notebook);
  const removed = removedCells(findings);
  const stripped = cellsWith(findings, 'empty-cell', 'tagged-cell', 'outputs');
  const originals = cellsOf(notebook);
  const rest = cellsOf(scrubbed).reverse();
  return {
    cells: originals.map((_, i) => (removed.has(i) ? {} : (rest.pop() ?? {}))),
    dirty: new Set(originals.filter((_, i) => stripped.has(i))),
    tags: options.removeTaggedCells
  };
}

function hasSameResults(a: JsonObject, b: JsonObject): boolean {
  return ['outputs', 'execution_count', 'prompt_number', 'attachments'].every(
    key =>
      a[key] === b[key] || stringify(a[key] ?? {}) === stringify(b[key] ?? {})
  );
}
