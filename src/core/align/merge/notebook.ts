// The three-way merge of notebooks; docs/merging.md describes it.
import type { ICell, INotebook } from '../../notebook/value';
import { ancestorOf } from './ancestor';
import { findBlocks } from './blocks';
import { newerMembers } from './cell';
import { trace } from './flows';
import { withValidIds } from './ids';
import { mergeMetadata, UNKNOWN } from './metadata';
import { NOTEBOOK_NOTE } from './notes';
import { mergeOrder, orderOfRivals } from './order';
import { mergePlaces } from './places';
import { fitResults } from './results';
import { clashRows } from './rows';
import { withPlainEndings } from './text';
import { mapSides, mapVersions, newer, newerSide } from './versions';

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

/**
 * Merge two changed versions of a notebook of format 4, as `untrustedNotebook` reads them.
 *
 * @param base `null` if both sides added the notebook, so that any difference is a conflict.
 */
export function mergeNotebooks(
  base: INotebook | null,
  ours: INotebook,
  theirs: INotebook
): IMerge {
  const given = {
    base: base ?? { cells: [], metadata: UNKNOWN },
    ours,
    theirs
  };
  const ancestor = ancestorOf(given);
  const notebooks = { ...given, base: ancestor.notebook };
  const cells = mapVersions(notebooks, notebook => notebook.cells);
  const plain = mapVersions(given, notebook => notebook.cells.map(plainCell));
  const traces = mapSides(side => trace(plain.base, plain[side]));
  const matches = mapSides(side => traces[side].matches);
  const places = base
    ? mergeOrder(plain, matches, findBlocks(plain, traces), ancestor.unplaced)
    : orderOfRivals(plain);
  const { metadata, clashes } = mergeMetadata(
    mapVersions(notebooks, notebook => notebook.metadata)
  );
  const rows = [
    ...clashRows(clashes, NOTEBOOK_NOTE),
    ...mergePlaces(places, { cells, matches, hasBase: !!base })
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

function plainCell(cell: ICell): ICell {
  const source = withPlainEndings(cell.source);
  return source === cell.source ? cell : { ...cell, source };
}
