// Which cell of a changed notebook is which cell of an earlier state of it.
import { diffArrays } from 'diff';
import type { JsonObject } from '../json';
import { cellSource } from '../notebook/cells';

// Past these, cells are paired by cheaper means, so that the page never hangs.
const MAX_CELL_EDITS = 1000;
const MAX_SIMILARITY_PAIRS = 10_000;
const MIN_SIMILARITY = 0.4;

/** For each cell, the index of the same cell in the earlier notebook, if it has one. */
export type Matches = (number | undefined)[];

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
 * duplicates ids decide, and then the order.
 *
 * @param earlier All of the earlier cells, with or without outputs.
 */
export function matchCells(
  cells: readonly ICellIdentity[],
  earlier: readonly ICellIdentity[]
): Matches {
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

/** Pair unchanged cells, and then edited ones: by id, or else by their words. */
export function alignCells(
  cells: readonly JsonObject[],
  earlier: readonly JsonObject[]
): Matches {
  const matches = matchCells(cells.map(identify), earlier.map(identify));
  const taken = new Set(matches);
  const pair = (to: number, from?: number): void => {
    if (matches[to] === undefined && !taken.has(from)) {
      matches[to] = from;
      taken.add(from);
    }
  };
  const byId = new Map(earlier.map(({ id }, from) => [id, from]));
  cells.forEach(({ id }, to) => pair(to, id ? byId.get(id) : undefined));
  const lost = [...earlier.keys()].filter(from => !taken.has(from));
  const found = [...cells.keys()].filter(to => matches[to] === undefined);
  if (lost.length * found.length <= MAX_SIMILARITY_PAIRS) {
    const words = found.map(to => wordsOf(cells[to]));
    lost
      .flatMap(from => {
        const own = wordsOf(earlier[from]);
        return found.map((to, i) => [similarity(own, words[i]), to, from]);
      })
      .filter(([score]) => score >= MIN_SIMILARITY)
      .sort(([a], [b]) => b - a)
      .forEach(([, to, from]) => pair(to, from));
  }
  return matches;
}

/** The earlier indices of as many cells as can be said to have kept their order. */
export function unmoved(matches: Matches): Set<number> {
  const now = matches.filter(from => from !== undefined);
  const before = now.toSorted((a, b) => a - b);
  const runs = diffArrays(before, now, { maxEditLength: MAX_CELL_EDITS });
  return new Set(runs?.flatMap(r => (r.added || r.removed ? [] : r.value)));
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

function wordsOf(cell: JsonObject): Set<string> {
  return new Set(cellSource(cell).match(/[\p{L}\p{N}_]+|\S/gu));
}

function similarity(a: Set<string>, b: Set<string>): number {
  const shared = [...a].filter(word => b.has(word)).length;
  return (2 * shared) / (a.size + b.size || 1);
}
