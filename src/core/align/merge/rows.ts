// The cells of a merged notebook, and those among them that stand for a conflict.
import type { ICell } from '../../notebook/value';
import { withMarkers, type IClash, type Side } from '../conflicts';
import { linesOf } from '../hunks';
import type { IMergedCell } from './cell';
import { CELL_NOTE } from './notes';
import type { Versions } from './versions';

/** A merged cell, and its index in each version that it comes from. */
export interface IRow extends Partial<Versions<number>> {
  readonly cell: ICell;
  readonly conflicts: number;
}

export function mergedRows(
  { cell, conflicts, clashes }: IMergedCell,
  from: Partial<Versions<number>>
): IRow[] {
  const { base, ours, theirs } = from;
  return [
    { cell, base, ours, theirs, conflicts },
    ...clashRows(clashes, CELL_NOTE)
  ];
}

/** A cell that only one side wants here, as a conflict. */
export function wantedBy(
  side: Side,
  cell: ICell,
  notes: IClash['notes']
): ICell {
  const clash = { ours: [], theirs: [], [side]: linesOf(cell.source), notes };
  return { ...cell, source: withMarkers([clash], cell.cell_type) };
}

/** Metadata has no room for markers, so its conflicts get a raw cell. */
export function clashRows(clashes: readonly IClash[], note: string): IRow[] {
  if (clashes.length === 0) {
    return [];
  }
  const notes = { ours: note, theirs: note };
  const source = withMarkers(
    clashes.map(clash => ({ ...clash, notes })),
    'raw'
  );
  return [
    {
      cell: { cell_type: 'raw', source, metadata: {} },
      conflicts: clashes.length
    }
  ];
}
