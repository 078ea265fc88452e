// The three-way merge of one cell.
import { isSameJson, type JsonObject } from '../../json';
import { filesOf } from '../../notebook/cells';
import type { ICell } from '../../notebook/value';
import { withMarkers, type IClash, type Piece } from '../conflicts';
import { linesOf } from '../hunks';
import { mergeAttachments, withDistinctFiles } from './attachments';
import { mergeMetadata } from './metadata';
import { typeNote } from './notes';
import { resultsFor } from './results';
import { bodyOf, mergeText } from './text';
import {
  mapVersions,
  newer,
  newerSide,
  SIDES,
  type Versions
} from './versions';

export interface IMergedCell {
  readonly cell: ICell;
  /** How many conflicts its source marks. */
  readonly conflicts: number;
  /** Those of its metadata. */
  readonly clashes: readonly IClash[];
}

export type TextMerge = (texts: Versions<string>) => Piece[];

/** @param merge Gives the source, in place of the merge that suits the cell's type. */
export function mergeCell(
  original: Versions<ICell>,
  merge?: TextMerge
): IMergedCell {
  const side = newerSide(original);
  if (
    side &&
    (!merge ||
      isSameJson(merge(mapVersions(original, cell => cell.source)), [
        original[side].source
      ]))
  ) {
    return { cell: original[side], conflicts: 0, clashes: [] };
  }
  const cells = withDistinctFiles(original);
  const { type, pieces } = mergeSource(cells, merge);
  const conflicts = pieces.filter(piece => typeof piece !== 'string').length;
  const source = conflicts > 0 ? withMarkers(pieces, type) : pieces.join('\n');
  const { metadata, clashes } = mergeMetadata(
    mapVersions(cells, cell => cell.metadata)
  );
  const { outputs, execution_count, attachments, ...rest } =
    newerMembers(cells);
  const cell: ICell = { ...rest, cell_type: type, source, metadata };
  if (type === 'code') {
    Object.assign(cell, resultsFor(source, cells));
  } else {
    const merged = mergeAttachments(cells, source);
    if (Object.keys(merged).length > 0 || isSameJson(attachments, {})) {
      cell.attachments = merged;
    }
  }
  return { cell, conflicts, clashes };
}

/** Whether a side has typed or attached anything. Running a cell is no such work. */
export function isEdited(base: ICell, cell: ICell): boolean {
  return (
    base.cell_type !== cell.cell_type ||
    bodyOf(base.source) !== bodyOf(cell.source) ||
    !isSameJson(filesOf(base), filesOf(cell))
  );
}

/** Each member from the side that changed it. */
export function newerMembers(owners: Versions<JsonObject>): JsonObject {
  return Object.fromEntries(
    Object.keys({ ...owners.ours, ...owners.theirs })
      .map(key => [key, newer(mapVersions(owners, owner => owner[key]))])
      .filter(([, value]) => value !== undefined)
  );
}

function mergeSource(
  cells: Versions<ICell>,
  merge?: TextMerge
): {
  type: string;
  pieces: Piece[];
} {
  const types = mapVersions(cells, cell => cell.cell_type);
  const texts = mapVersions(cells, cell => cell.source);
  const type = newer(types);
  // A code cell cannot hold the file that the other side has just attached.
  const holder = SIDES.find(side =>
    Object.entries(filesOf(cells[side])).some(
      ([key, file]) => !isSameJson(file, filesOf(cells.base)[key])
    )
  );
  if (
    !newerSide(types) ||
    (type === 'code' && holder && types[holder] !== type)
  ) {
    const notes = {
      ours: typeNote(types.ours),
      theirs: typeNote(types.theirs)
    };
    return {
      type: types[holder ?? (types.ours === 'code' ? 'theirs' : 'ours')],
      pieces: [{ ...mapVersions(texts, linesOf), notes }]
    };
  }
  const isProse = types.ours === 'markdown' && types.theirs === 'markdown';
  return {
    type,
    pieces: merge ? merge(texts) : mergeText(texts, isProse)
  };
}
