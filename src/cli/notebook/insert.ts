// Putting cells back among their neighbours.
import { alignCells, identify, matchCells } from '../../core/align/cells';
import { Pairing, type Matches } from '../../core/align/pairing';
import { pairSimilar } from '../../core/align/similar';
import { digest } from '../../core/digest';
import { omit, type JsonObject } from '../../core/json';
import { cellsOf, hasWorksheets } from '../../core/notebook/cells';

/**
 * `notebook` with some cells of an earlier state of it, each below the cell that it followed.
 *
 * @param earlier The picked cells, among those that `notebook` may have too.
 * @returns Also what each picked cell became, since its id must suit the notebook.
 */
export function insertCells(
  notebook: JsonObject,
  earlier: readonly JsonObject[],
  picked: ReadonlySet<JsonObject>
): { notebook: JsonObject; inserted: Map<JsonObject, JsonObject> } {
  const inserted = new Map<JsonObject, JsonObject>();
  if (picked.size === 0) {
    return { notebook, inserted };
  }
  const cells = cellsOf(notebook);
  const ids = new Set(cells.map(({ id }) => id));
  const matches = alignCells(
    earlier.filter(cell => !picked.has(cell)),
    cells
  );
  const matched = new Set(matches);
  const below = new Map<number, JsonObject[]>();
  let anchor = -1;
  let next = 0;
  for (const cell of earlier) {
    if (picked.has(cell)) {
      const fitting = withFreeId(cell, ids, notebook);
      inserted.set(cell, fitting);
      below.set(anchor, [...(below.get(anchor) ?? []), fitting]);
    } else {
      // A cell that has no match was rewritten, if a new one stands in its place.
      const isRewritten = anchor + 1 < cells.length && !matched.has(anchor + 1);
      anchor = matches[next++] ?? (isRewritten ? anchor + 1 : anchor);
    }
  }
  let index = 0;
  const fill = (owner: JsonObject, place = 0): JsonObject => ({
    ...owner,
    cells: [
      ...((place === 0 && below.get(-1)) || []),
      ...(owner.cells as JsonObject[]).flatMap(cell => [
        cell,
        ...(below.get(index++) ?? [])
      ])
    ]
  });
  const worksheets = notebook.worksheets as JsonObject[];
  return {
    notebook: hasWorksheets(notebook)
      ? { ...notebook, worksheets: worksheets.map(fill) }
      : fill(notebook),
    inserted
  };
}

/** Like `alignCells`, for cells taken out of their notebooks, whose places say nothing. */
export function matchEdited(
  cells: readonly JsonObject[],
  earlier: readonly JsonObject[]
): Matches {
  const pairing = new Pairing(cells.length, earlier.length);
  matchCells(cells.map(identify), earlier.map(identify)).forEach((from, to) =>
    pairing.pair(to, from)
  );
  const byId = new Map(earlier.map(({ id }, from) => [id, from]));
  cells.forEach(({ id }, to) =>
    pairing.pair(to, id ? byId.get(id) : undefined)
  );
  pairSimilar(pairing, cells, earlier, false);
  return pairing.matches;
}

/** Format 4.5 requires unique ids, and earlier ones forbid any. */
function withFreeId(
  cell: JsonObject,
  taken: Set<unknown>,
  notebook: JsonObject
): JsonObject {
  const hasIds =
    Number(notebook.nbformat_minor) >= 5 ||
    cellsOf(notebook).some(other => 'id' in other);
  if (!hasIds) {
    return omit(cell, 'id');
  }
  let { id } = cell;
  while (typeof id !== 'string' || taken.has(id)) {
    id = digest(String(id)).slice(0, 8);
  }
  taken.add(id);
  return { ...cell, id };
}
