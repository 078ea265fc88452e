import { findConflicts } from '../../core/align/conflicts';
import { cellsOf, cellSource } from '../../core/notebook/cells';
import { sourceOf } from '../notebooks';
import type { OpenFile } from './openfile';

/** Whether a save would write conflict markers that the file does not have already. */
export function hasNewConflicts({ context, base }: OpenFile): boolean {
  const shown = [...context.model.cells].flatMap(cell =>
    markedIn(sourceOf(cell), cell.type)
  );
  const stored = new Set(
    (shown.length > 0 && base ? cellsOf(base) : []).flatMap(cell =>
      markedIn(cellSource(cell), cell.cell_type)
    )
  );
  return shown.some(text => !stored.has(text));
}

function markedIn(source: string, cellType: unknown): string[] {
  return findConflicts(source, cellType).map(({ start, end }) =>
    source.slice(start, end)
  );
}
