import { digest } from '../../digest';
import { omit } from '../../json';
import type { ICell } from '../../notebook/value';
import { areCounted } from '../cells';

/** From this minor version of format 4 on, each cell has an id. Before it, none may. */
const FIRST_WITH_IDS = 5;
const VALID_ID = /^[\w-]{1,64}$/;

/**
 * Merged cells with the ids that their format demands. The same input gives the same ids.
 *
 * @param sides If the ids of both count their cells, those of the result do.
 */
export function withValidIds(
  cells: readonly ICell[],
  minor: number,
  sides: readonly (readonly ICell[])[]
): ICell[] {
  if (minor < FIRST_WITH_IDS) {
    return cells.map(cell =>
      'id' in cell ? (omit(cell, 'id') as ICell) : cell
    );
  }
  const lists = sides.map(side => side.map(cell => String(cell.id)));
  const [, prefix, first] = /^(\D*)(\d+)$/.exec(lists[0][0]) ?? [];
  const isCounting =
    first &&
    lists.every(areCounted) &&
    !areCounted(cells.map(cell => String(cell.id)));
  const taken = new Set<string>();
  return cells.map((cell, index) => {
    let id = isCounting ? prefix + (Number(first) + index) : cell.id;
    for (
      let attempt = 0;
      typeof id !== 'string' || !VALID_ID.test(id) || taken.has(id);
      attempt++
    ) {
      id = digest([cell.source, index, attempt]).slice(0, 8);
    }
    taken.add(id);
    return id === cell.id ? cell : { ...cell, id };
  });
}
