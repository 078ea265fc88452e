// Lines up the cells of an earlier version with those of the current notebook.
import { differences, type Aspect, type ICell } from '../notebook/value';
import { alignCells } from './cells';
import { changedFiles, changedSettings, changedValues } from './changes';
import { unmoved } from './pairing';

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
  const matches = alignCells(current, earlier);
  const inOrder = unmoved(matches);
  const pairs = new Map(matches.map((from, to) => [from, to]));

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
    const from = matches[index];
    const was =
      from === undefined ? undefined : { index: from, cell: earlier[from] };
    const row = {
      earlier: was,
      current: { index, cell },
      changes: was ? visibleDifferences(was.cell, cell) : [],
      moved: !!was && !inOrder.has(was.index),
      position: index
    };
    return [...(deletedAt.get(index) ?? []), row];
  });
  return [...rows, ...(deletedAt.get(current.length) ?? [])];
}

/** Those that a reader cares for: neither the origin of a value nor the record of a run is one. */
function visibleDifferences(a: ICell, b: ICell): Aspect[] {
  return differences(a, b).filter(aspect =>
    aspect === 'attachments'
      ? changedValues(a, b).length + changedFiles(a, b).length > 0
      : aspect !== 'metadata' || changedSettings(a, b).length > 0
  );
}
