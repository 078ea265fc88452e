import type { JsonObject } from '../../core/json';
import { stringify } from '../../core/jsonstream/write';
import { cellsOf } from '../../core/notebook/cells';
import { identify, matchCells } from '../../core/align/cells';
import { restoreOutputs } from '../../core/scrub/restore';
import type { IFinding } from '../../core/scrub/rules';
import { SCANNED_ACCESS as access } from '../../core/notebook/scanned';
import type { Rules } from './rules';

export interface IRestored {
  readonly notebook: JsonObject;
  /** How many cells got something back. */
  readonly count: number;
}

/**
 * Give each cell what the first of `earlier` that has that cell held for it. Only what the
 * rules remove comes back, so whatever was saved on purpose stays, even an absence of outputs.
 */
export function restoreFrom(
  original: JsonObject,
  earlier: Iterable<JsonObject>,
  rules: Rules
): IRestored {
  const cells = cellsOf(original);
  const identities = cells.map(identify);
  const before = scrubbedCells(original, rules);
  const open = new Set([...cells.keys()].filter(i => canHoldResults(cells[i])));
  let notebook = original;
  let count = 0;
  for (const donor of earlier) {
    const matches = matchCells(identities, cellsOf(donor).map(identify)).map(
      (match, index) =>
        match !== undefined && open.delete(index) ? match : undefined
    );
    const isRemainder = (cell: JsonObject): boolean => !before.dirty.has(cell);
    const request = { access, matches, isRemainder };
    let result = restoreOutputs(notebook, donor, request);
    const after = scrubbedCells(result.notebook, rules).cells;
    const altered = result.restored.filter(
      index => !hasSameResults(before.cells[index], after[index])
    );
    if (altered.length > 0) {
      altered.forEach(index => (matches[index] = undefined));
      result = restoreOutputs(notebook, donor, request);
    }
    notebook = result.notebook;
    count += result.restored.length;
    if (open.size === 0) {
      break;
    }
  }
  return { notebook, count };
}

function canHoldResults(cell: JsonObject): boolean {
  return 'outputs' in cell || identify(cell).content.includes('<<');
}

/** The scrubbed cells at their original indices, and the originals that would lose outputs. */
function scrubbedCells(
  notebook: JsonObject,
  rules: Rules
): { cells: JsonObject[]; dirty: Set<JsonObject> } {
  const { notebook: scrubbed, findings } = rules.scrub(notebook);
  const having = (...kinds: IFinding['kind'][]): Set<number | undefined> =>
    new Set(findings.filter(f => kinds.includes(f.kind)).map(f => f.cell));
  const removed = having('empty-cell', 'tagged-cell');
  const stripped = having('empty-cell', 'tagged-cell', 'outputs');
  const originals = cellsOf(notebook);
  const rest = cellsOf(scrubbed).reverse();
  return {
    cells: originals.map((_, i) => (removed.has(i) ? {} : (rest.pop() ?? {}))),
    dirty: new Set(originals.filter((_, i) => stripped.has(i)))
  };
}

function hasSameResults(a: JsonObject, b: JsonObject): boolean {
  return ['outputs', 'execution_count', 'prompt_number', 'attachments'].every(
    key =>
      a[key] === b[key] || stringify(a[key] ?? {}) === stringify(b[key] ?? {})
  );
}
