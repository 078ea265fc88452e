import { findConflicts } from '../../core/align/conflicts';
import { cellsOf, cellSource } from '../../core/notebook/cells';
import { sourceOf } from '../notebooks';
import type { OpenFile } from './openfile';

/** Whether a save would write conflict markers that the file does not have already. */
export function hasNewConflicts(file: OpenFile): boolean {
  const shown = [...file.context.model.cells].flatMap(cell =>
    markedIn(sourceOf(cell), cell.type)
  );
  const stored = new Set(shown.length > 0 ? storedConflicts(file) : []);
  return shown.some(text => !stored.has(text));
}

/** The text of each conflict in the file, as it was last read or written. */
export function storedConflicts({ base }: OpenFile): string[] {
  return (base ? cellsOf(base) : []).flatMap(cell =>
    markedIn(cellSource(cell), cell.cell_type)
  );
}

function markedIn(source: string, cellType: unknown): string[] {
  return findConflicts(source, cellType).map(({ start, end }) =>
    source.slice(start, end)
  );
}
