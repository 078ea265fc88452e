// Scrubbing outdates nothing: results stay current when code cells leave a file, or return.
import type { JsonObject } from '../json';
import type { IValueAccess } from '../notebook/access';
import { cellsOf, mapCells } from '../notebook/cells';
import { placesIn } from '../results/origin';
import { carryOrigins } from '../results/stored';

/**
 * `notebook`, in which the results that were current among `earlier` are current.
 *
 * @param places For each cell of `notebook`, its index among `earlier`, if it is there.
 * @param accepts Whether to take a cell whose results have changed their origin.
 */
export function withCarriedOrigins(
  notebook: JsonObject,
  earlier: readonly JsonObject[],
  places: readonly (number | undefined)[],
  access: IValueAccess,
  accepts: (carried: JsonObject) => boolean = () => true
): JsonObject {
  const cells = cellsOf(notebook);
  const hasResults = (cell: JsonObject): boolean =>
    'attachments' in cell ||
    ('outputs' in cell && !access.isEmpty(cell.outputs));
  if (!cells.some(hasResults)) {
    return notebook;
  }
  const [from, to] = [placesIn(earlier), placesIn(cells)];
  return mapCells(notebook, (cell, index) => {
    const place = from[places[index] ?? -1];
    const carried = place ? carryOrigins(cell, place, to[index], access) : cell;
    return carried === cell || accepts(carried) ? carried : cell;
  });
}
