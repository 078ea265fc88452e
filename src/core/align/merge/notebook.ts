// The three-way merge of notebooks; docs/merging.md describes it.
import type { ICell, INotebook } from '../../notebook/value';
import { withMarkers, type IClash, type Side } from '../conflicts';
import { linesOf } from '../hunks';
import { isEdited, mergeCell, newerMembers, type IMergedCell } from './cell';
import { withValidIds } from './ids';
import { mergeMetadata } from './metadata';
import { CELL_NOTE, DELETED_NOTE, moveNote, NOTEBOOK_NOTE } from './notes';
import { mergeOrder, type IPlace } from './order';
import { fitResults } from './results';
import {
  mapVersions,
  newer,
  newerSide,
  other,
  type Versions
} from './versions';

/** Where a merged cell comes from. */
export interface ICellSource {
  /** Its index in ours. No two cells have the same, and a cell that theirs added has none. */
  readonly ours?: number;
  readonly theirs?: number;
  readonly base?: number;
  /** How many conflicts this merge has marked in its source. */
  readonly conflicts: number;
}

export interface IMerge {
  /** Shares the cells that need no change with the inputs, which are not changed. */
  readonly notebook: INotebook;
  /** One for each cell of `notebook`. */
  readonly sources: readonly ICellSource[];
  readonly conflicts: number;
}

type Row = ICellSource & { readonly cell: ICell };

/**
 * Merge two changed versions of a notebook of format 4, as `untrustedNotebook` reads them.
 *
 * @param base `null` if both sides added the notebook.
 */
export function mergeNotebooks(
  base: INotebook | null,
  ours: INotebook,
  theirs: INotebook
): IMerge {
  const notebooks = { base: base ?? { cells: [], metadata: {} }, ours, theirs };
  const cells = mapVersions(notebooks, notebook => notebook.cells);
  const { metadata, clashes } = mergeMetadata(
    mapVersions(notebooks, notebook => notebook.metadata)
  );
  const moves = new Map<unknown, number>();
  const rows = [
    ...clashRows(clashes, NOTEBOOK_NOTE),
    ...mergeOrder(cells).flatMap(place => {
      if (!place.chosenBy) {
        return rowsAt(place, cells);
      }
      moves.set(place.ours, moves.get(place.ours) ?? moves.size + 1);
      return disputedRows(place, place.chosenBy, moves.get(place.ours)!, cells);
    })
  ];
  const minors = mapVersions<INotebook, number>(notebooks, notebook =>
    Number(notebook.nbformat_minor ?? 0)
  );
  const minor =
    base && newerSide(minors)
      ? newer(minors)
      : Math.max(minors.ours, minors.theirs);
  return {
    notebook: {
      ...newerMembers(
        mapVersions(notebooks, ({ cells, metadata, ...rest }) => rest)
      ),
      cells: withValidIds(fitResults(rows, cells), minor, [
        ours.cells,
        theirs.cells
      ]),
      metadata,
      nbformat: 4,
      nbformat_minor: minor
    },
    sources: rows.map(({ cell, ...source }) => source),
    conflicts: rows.reduce((sum, row) => sum + row.conflicts, 0)
  };
}

function rowsAt(place: IPlace, cells: Versions<readonly ICell[]>): Row[] {
  const { base, ours, theirs } = place;
  if (ours !== undefined && theirs !== undefined) {
    const { cell, conflicts, clashes } = mergeAt(place, cells);
    return [
      { cell, base, ours, theirs, conflicts },
      ...clashRows(clashes, CELL_NOTE)
    ];
  }
  const side = ours === undefined ? 'theirs' : 'ours';
  const cell = cells[side][place[side]!];
  if (base === undefined) {
    return [{ cell, ours, theirs, conflicts: 0 }];
  }
  const notes = { [other(side)]: DELETED_NOTE };
  return isEdited(cells.base[base], cell)
    ? [{ cell: wantedBy(side, cell, notes), base, ours, theirs, conflicts: 1 }]
    : [];
}

/** One of the two places of a cell that the sides moved apart. */
function disputedRows(
  place: IPlace,
  side: Side,
  move: number,
  cells: Versions<readonly ICell[]>
): Row[] {
  const merged = mergeAt(place, cells);
  const isSettled = merged.conflicts === 0 && merged.clashes.length === 0;
  if (isSettled && merged.cell.source === '') {
    return side === 'ours' ? rowsAt(place, cells) : [];
  }
  const cell = isSettled ? merged.cell : cells[side][place[side]!];
  const notes = {
    [side]: moveNote(move, true),
    [other(side)]: moveNote(move, false)
  };
  return [
    {
      cell: wantedBy(side, cell, notes),
      base: place.base,
      [side]: place[side],
      conflicts: 1
    }
  ];
}

function mergeAt(
  place: IPlace,
  cells: Versions<readonly ICell[]>
): IMergedCell {
  const [ours, theirs] = [cells.ours[place.ours!], cells.theirs[place.theirs!]];
  const cell_type = ours.cell_type === theirs.cell_type ? ours.cell_type : '';
  const base = cells.base[place.base ?? -1] ?? {
    cell_type,
    source: '',
    metadata: {}
  };
  return mergeCell({ base, ours, theirs });
}

/** A cell that only one side wants here, as a conflict. */
function wantedBy(side: Side, cell: ICell, notes: IClash['notes']): ICell {
  const clash = { ours: [], theirs: [], [side]: linesOf(cell.source), notes };
  return { ...cell, source: withMarkers([clash], cell.cell_type) };
}

/** Metadata has no room for markers, so its conflicts get a raw cell. */
function clashRows(clashes: readonly IClash[], note: string): Row[] {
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
