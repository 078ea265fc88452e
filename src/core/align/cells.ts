// Which cell of a changed notebook is which cell of an earlier state of it.
import type { JsonObject } from '../json';
import { cellSource } from '../notebook/cells';
import { append, Pairing, type Matches } from './pairing';
import { commonItems } from './sequence';
import { pairSimilar } from './similar';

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
 * The part of `alignCells` that pairs unchanged cells, which alone may share outputs. Among
 * duplicates ids decide, then the cells around them, and then the order.
 *
 * @param earlier All of the earlier cells, with or without outputs.
 */
export function matchCells(
  cells: readonly ICellIdentity[],
  earlier: readonly ICellIdentity[]
): Matches {
  return pairUnchanged(cells, earlier, matchIds(cells, earlier)).matches;
}

/** Pair unchanged cells, and then edited ones: by id, by their words, or by their place. */
export function alignCells(
  cells: readonly JsonObject[],
  earlier: readonly JsonObject[]
): Matches {
  const [now, then] = [cells.map(identify), earlier.map(identify)];
  const byId = matchIds(now, then);
  const pairing = pairUnchanged(now, then, byId);
  byId.forEach((from, to) => pairing.pair(to, from));
  // Where ids have lasted, a cell with a new one is not the old cell rewritten.
  const idsHaveLasted = byId.some(from => from !== undefined);
  pairSimilar(pairing, cells, earlier, !idsHaveLasted);
  for (const { found, lost } of idsHaveLasted ? [] : pairing.gaps()) {
    const counted = new Map(lost.map(from => [then[from].id, from]));
    found.forEach((to, at) => {
      const { id, cell_type } = cells[to];
      const from =
        found.length === lost.length
          ? lost[at]
          : id
            ? counted.get(now[to].id)
            : undefined;
      if (from !== undefined && earlier[from].cell_type === cell_type) {
        pairing.pair(to, from);
      }
    });
  }
  return pairing.matches;
}

/** Pair cells by id alone. Ids that repeat or merely count the cells pair none. */
export function matchIds(
  cells: readonly ICellIdentity[],
  earlier: readonly ICellIdentity[]
): Matches {
  const byId = new Map(
    idsAreNames(cells) && idsAreNames(earlier)
      ? earlier.map(({ id }, index) => [id, index])
      : []
  );
  return cells.map(({ id }) => (id === undefined ? undefined : byId.get(id)));
}

/** Whether ids count the cells, as nbstripout's do: those are only positions. */
export function areCounted(ids: readonly string[]): boolean {
  const numberIn = (id: string): number => Number(/^\D*(\d+)$/.exec(id)?.[1]);
  const first = numberIn(ids[0] ?? '');
  return ids.every((id, index) => first <= 1 && numberIn(id) === first + index);
}

function idsAreNames(cells: readonly ICellIdentity[]): boolean {
  const ids = cells.flatMap(({ id }) => id ?? []);
  return !areCounted(ids) && new Set(ids).size === ids.length;
}

function pairUnchanged(
  cells: readonly ICellIdentity[],
  earlier: readonly ICellIdentity[],
  byId: Matches
): Pairing {
  const pairing = new Pairing(cells.length, earlier.length);
  const pairIfSame = (to: number, from?: number): void => {
    if (from !== undefined && earlier[from]?.content === cells[to].content) {
      pairing.pair(to, from);
    }
  };
  const pairByContent = (
    isClear: (found: number[], lost: number[]) => boolean
  ): void => {
    const { found, lost } = pairing.unpaired();
    const donors = byContent(lost, earlier);
    for (const [content, group] of byContent(found, cells)) {
      const from = donors.get(content) ?? [];
      if (isClear(group, from)) {
        group.forEach((to, at) => pairing.pair(to, from[at]));
      }
    }
  };
  byId.forEach((from, to) => pairIfSame(to, from));
  pairByContent((found, lost) => found.length === 1 && lost.length === 1);
  for (const { found, lost } of pairing.gaps()) {
    const now = found.map(to => cells[to].content);
    const then = lost.map(from => earlier[from].content);
    const known = new Set(then);
    if (now.some(content => known.has(content))) {
      commonItems(now, then).forEach(([x, y]) =>
        pairing.pair(found[x], lost[y])
      );
    }
  }
  // A duplicate that has moved took the cell above it along, if any.
  pairing.matches.forEach((from, to) => {
    if (from !== undefined && to + 1 < cells.length) {
      pairIfSame(to + 1, from + 1);
    }
  });
  pairByContent(() => true);
  return pairing;
}

function byContent(
  indices: readonly number[],
  cells: readonly ICellIdentity[]
): Map<string, number[]> {
  const groups = new Map<string, number[]>();
  indices.forEach(index => append(groups, cells[index].content, index));
  return groups;
}
