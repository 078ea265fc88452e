// Settles all the conflicts of a notebook at once.
import {
  findConflicts,
  resolved,
  type IConflict,
  type Side
} from './align/conflicts';
import { withSetting } from './align/merge/metadata';
import { meaningOf } from './align/merge/notes';
import type { JsonObject } from './json';
import type { ICell, INotebook } from './notebook/value';

/**
 * A notebook with one side of each conflict, and with what that side means: a cell that it
 * deleted or moved away is gone, and a type or a setting that it chose is set.
 *
 * @param isDue Picks the cells to settle, by their index.
 */
export function settled(
  notebook: INotebook,
  choose: (conflict: IConflict) => Side,
  isDue: (index: number) => boolean = () => true
): INotebook {
  let { metadata } = notebook;
  const cells: ICell[] = [];
  let above: ICell | undefined;
  notebook.cells.forEach((original, index) => {
    const { source, cell_type } = original;
    let cell = { ...original };
    let isGone = false;
    let isSetting = false;
    for (const conflict of isDue(index)
      ? findConflicts(source, cell_type)
      : []) {
      const side = choose(conflict);
      const { removesCell, cellType, metadataOf } = meaningOf(conflict, side);
      const line = conflict[side].join('');
      if (metadataOf === 'notebook') {
        metadata = withLine(metadata, line);
      } else if (metadataOf && above) {
        above.metadata = withLine(above.metadata, line);
      }
      cell = cellType ? withType(cell, cellType) : cell;
      cell.source = resolved(source, cell_type, choose);
      isGone ||= removesCell && cell.source === '';
      isSetting ||= !!metadataOf;
    }
    if (!isSetting) {
      above = cell;
      cells.push(...(isGone ? [] : [cell]));
    }
  });
  return { ...notebook, metadata, cells };
}

/** A line that has been typed over sets nothing. */
function withLine(metadata: JsonObject, line: string): JsonObject {
  try {
    return withSetting(metadata, line);
  } catch {
    return metadata;
  }
}

function withType(cell: ICell, type: string): ICell {
  if (cell.cell_type === type) {
    return cell;
  }
  const { outputs, execution_count, attachments, ...rest } = cell;
  const own =
    type === 'code'
      ? { outputs: [], execution_count: null }
      : attachments !== undefined && { attachments };
  return { ...rest, ...own, cell_type: type };
}
