// A base that has conflicts of its own. Git makes one in a criss-cross merge, by merging the two
// common ancestors. Markers in a source make any two resolutions clash. But the metadata, type
// or place of such a base is that of one side, whose resolution would then look like no change.
import type { INotebook } from '../../notebook/value';
import { findConflicts } from '../conflicts';
import { withUnknown } from './metadata';
import { meaningOf } from './notes';
import type { Versions } from './versions';

export interface IAncestor {
  /** The base, in which what was in dispute equals nothing that a side can have. */
  readonly notebook: INotebook;
  /** The indices of the cells whose place was in dispute. */
  readonly unplaced: ReadonlySet<number>;
}

export function ancestorOf({
  base,
  ours,
  theirs
}: Versions<INotebook>): IAncestor {
  const notebook = { ...base, cells: [...base.cells] };
  const { cells } = notebook;
  const unplaced = new Set<number>();
  let sources: Set<string> | undefined;
  base.cells.forEach(({ source, cell_type }, at) => {
    for (const conflict of findConflicts(source, cell_type)) {
      sources ??= new Set([...ours.cells, ...theirs.cells].map(c => c.source));
      // A side that has left the conflict open has no opinion.
      if (sources.has(source)) {
        return;
      }
      const { metadataOf, cellType, move } = meaningOf(conflict, 'ours');
      const [line = ''] = conflict.ours;
      if (metadataOf === 'notebook') {
        notebook.metadata = withUnknown(notebook.metadata, line);
      } else if (metadataOf && at > 0) {
        const metadata = withUnknown(cells[at - 1].metadata, line);
        cells[at - 1] = { ...cells[at - 1], metadata };
      } else if (cellType) {
        cells[at] = { ...cells[at], cell_type: '' };
      } else if (move) {
        unplaced.add(at);
      }
    }
  });
  return { notebook, unplaced };
}
