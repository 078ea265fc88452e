// Lines up the cells of an earlier version with those of the current notebook.
import { diffArrays } from 'diff';
import { differences, type Aspect, type ICell } from '../notebook/value';

// Past these, cells are paired by cheaper means, so that the page never hangs.
const MAX_CELL_EDITS = 1000;
const MAX_SIMILARITY_PAIRS = 10_000;
const MIN_SIMILARITY = 0.4;

export interface IPlacedCell {
  readonly index: number;
  readonly cell: ICell;
}

/** One cell, in either notebook or both. */
export interface IRow {
  readonly earlier?: IPlacedCell;
  readonly current?: IPlacedCell;
  readonly changes: readonly Aspect[];
  readonly moved: boolean;
  /** The cell's index in the current notebook, or where it would go. */
  readonly position: number;
}

export function isUnchanged(row: IRow): boolean {
  return !!row.earlier && !!row.current && !row.changes.length && !row.moved;
}

/** Every cell of both, once, in the order of `current`. */
export function compareCells(
  earlier: readonly ICell[],
  current: readonly ICell[]
): IRow[] {
  const pairs = pairCells(earlier, current);
  const inOrder = longestOrderedRun(pairs);
  const earlierOf = new Map([...pairs].map(([from, to]) => [to, from]));

  const deletedAt = new Map<number, IRow[]>();
  let position = 0;
  earlier.forEach((cell, index) => {
    if (inOrder.has(index)) {
      position = pairs.get(index)! + 1;
    } else if (!pairs.has(index)) {
      const rows = deletedAt.get(position) ?? [];
      rows.push({
        earlier: { index, cell },
        changes: [],
        moved: false,
        position
      });
      deletedAt.set(position, rows);
    }
  });

  const rows = current.flatMap((cell, index): IRow[] => {
    const from = earlierOf.get(index);
    const was =
      from === undefined ? undefined : { index: from, cell: earlier[from] };
    const row = {
      earlier: was,
      current: { index, cell },
      changes: was ? differences(was.cell, cell) : [],
      moved: !!was && !inOrder.has(was.index),
      position: index
    };
    return [...(deletedAt.get(index) ?? []), row];
  });
  return [...rows, ...(deletedAt.get(current.length) ?? [])];
}

/** Indices in `current`, by index in `earlier`. Ids come late, as tools renumber them. */
function pairCells(
  earlier: readonly ICell[],
  current: readonly ICell[]
): Map<number, number> {
  const pairs = new Map<number, number>();
  const taken = new Set<number>();
  const pair = (from: number, to: number): void => {
    pairs.set(from, to);
    taken.add(to);
  };
  const pairBy = (keyOf: (cell: ICell) => string | undefined): void => {
    const free = new Map<string | undefined, number[]>();
    for (let to = current.length - 1; to >= 0; to--) {
      const key = taken.has(to) ? undefined : keyOf(current[to]);
      if (key !== undefined) {
        free.set(key, free.get(key) ?? []);
        free.get(key)!.push(to);
      }
    }
    earlier.forEach((cell, from) => {
      const to = pairs.has(from) ? undefined : free.get(keyOf(cell))?.pop();
      if (to !== undefined) {
        pair(from, to);
      }
    });
  };
  const text = (cell: ICell): string => `${cell.cell_type}\n${cell.source}`;

  pairBy(cell =>
    typeof cell.id === 'string' ? `${cell.id}\n${text(cell)}` : undefined
  );
  pairBy(text);
  pairBy(cell => (typeof cell.id === 'string' ? cell.id : undefined));

  const lost = [...earlier.keys()].filter(from => !pairs.has(from));
  const found = [...current.keys()].filter(to => !taken.has(to));
  if (lost.length * found.length <= MAX_SIMILARITY_PAIRS) {
    const words = found.map(to => wordsOf(current[to]));
    const candidates = lost.flatMap(from => {
      const own = wordsOf(earlier[from]);
      return found.map((to, i) => ({
        from,
        to,
        score: similarity(own, words[i])
      }));
    });
    for (const { from, to, score } of candidates.sort(
      (a, b) => b.score - a.score
    )) {
      if (score >= MIN_SIMILARITY && !pairs.has(from) && !taken.has(to)) {
        pair(from, to);
      }
    }
  }
  return pairs;
}

/** The earlier indices of as many pairs as can be said to have kept their order. */
function longestOrderedRun(pairs: Map<number, number>): Set<number> {
  const byEarlier = [...pairs.keys()].sort((a, b) => a - b);
  const byCurrent = byEarlier.toSorted((a, b) => pairs.get(a)! - pairs.get(b)!);
  const changes = diffArrays(byEarlier, byCurrent, {
    maxEditLength: MAX_CELL_EDITS
  });
  return new Set(
    changes?.flatMap(({ added, removed, value }) =>
      added || removed ? [] : value
    )
  );
}

function wordsOf(cell: ICell): Set<string> {
  return new Set(cell.source.match(/[\p{L}\p{N}_]+|\S/gu));
}

function similarity(a: Set<string>, b: Set<string>): number {
  const shared = [...a].filter(word => b.has(word)).length;
  return (2 * shared) / (a.size + b.size || 1);
}
