// Which cell of a changed notebook is which cell of an earlier state of it.
import type { JsonObject } from '../json';
import { cellSource } from '../notebook/cells';

export interface ICellIdentity {
  readonly id?: string;
  /** Equal for cells of the same type and source: `identify` gives it, and a hash of it will do. */
  readonly content: string;
}

export function identify(cell: JsonObject): ICellIdentity {
  return {
    ...(typeof cell.id === 'string' && { id: cell.id }),
    content: `${String(cell.cell_type)}\n${cellSource(cell)}`
  };
}

/**
 * For each of `cells`, the index of the same cell in `earlier`, if it has one. That always
 * has the same content. Among duplicates ids decide, and then the order.
 *
 * @param earlier All of the earlier cells, with or without outputs.
 */
export function matchCells(
  cells: readonly ICellIdentity[],
  earlier: readonly ICellIdentity[]
): (number | undefined)[] {
  const byId = new Map(
    idsAreNames(cells) && idsAreNames(earlier)
      ? earlier.map(({ id }, index) => [id, index])
      : []
  );
  const matches = cells.map(({ id, content }) => {
    const index = id === undefined ? undefined : byId.get(id);
    return index !== undefined && earlier[index].content === content
      ? index
      : undefined;
  });
  const taken = new Set(matches);
  // Each list runs backwards, so that `pop` gives the first.
  const free = new Map<string, number[]>();
  for (let index = earlier.length - 1; index >= 0; index--) {
    if (!taken.has(index)) {
      const indices = free.get(earlier[index].content) ?? [];
      indices.push(index);
      free.set(earlier[index].content, indices);
    }
  }
  return matches.map(
    (match, at) => match ?? free.get(cells[at].content)?.pop()
  );
}

/** False if ids repeat, or count the cells as nbstripout's do: those are only positions. */
function idsAreNames(cells: readonly ICellIdentity[]): boolean {
  const ids = cells.flatMap(({ id }) => id ?? []);
  const numbers = ids.map(id => Number(/^\D*(\d+)$/.exec(id)?.[1]));
  const areCounted = numbers.every(
    (number, index) => number <= index + 1 && number === numbers[0] + index
  );
  return !areCounted && new Set(ids).size === ids.length;
}
