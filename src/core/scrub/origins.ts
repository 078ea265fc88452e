// Scrubbing outdates nothing: values stay current when code cells leave a file, or return.
import { carryOrigins, codeAbove } from '../expressions/origin';
import type { JsonObject } from '../json';
import type { IValueAccess } from '../notebook/access';
import { cellsOf, mapCells } from '../notebook/cells';

/**
 * `notebook`, in which the values that were current among `earlier` are current.
 *
 * @param places For each cell of `notebook`, its index among `earlier`, if it is there.
 * @param accepts Whether to take a cell whose values have changed their origin.
 */
export function withCarriedOrigins(
  notebook: JsonObject,
  earlier: readonly JsonObject[],
  places: readonly (number | undefined)[],
  access: IValueAccess,
  accepts: (carried: JsonObject) => boolean = () => true
): JsonObject {
  const cells = cellsOf(notebook);
  if (!cells.some(cell => 'attachments' in cell)) {
    return notebook;
  }
  const [from, to] = [codeAbove(earlier), codeAbove(cells)];
  return mapCells(notebook, (cell, index) => {
    const above = from[places[index] ?? -1];
    const carried = above ? carryOrigins(cell, above, to[index], access) : cell;
    return carried === cell || accepts(carried) ? carried : cell;
  });
}
