// Attachments follow the text that links to them.
import { findLinks, inOrder, relink } from '../../attachments/links';
import { freeKey } from '../../attachments/names';
import { isStoredValue } from '../../expressions/storedvalue';
import { objectOf, type JsonObject } from '../../json';
import { filesOf } from '../../notebook/cells';
import type { ICell } from '../../notebook/value';
import {
  mapVersions,
  newer,
  newerSide,
  SIDES,
  type Versions
} from './versions';

/**
 * Where the sides have different files under one name, rename them, with their links. If both
 * added it, ours keeps the name. If both replaced it, neither does, so that the links clash.
 */
export function withDistinctFiles(cells: Versions<ICell>): Versions<ICell> {
  const files = mapVersions(cells, filesOf);
  const taken = new Set(Object.values(files).flatMap(Object.keys));
  const result = { ...cells };
  for (const key of Object.keys(files.ours)) {
    if (
      key in files.theirs &&
      !newerSide(mapVersions(files, all => all[key]))
    ) {
      for (const side of key in files.base ? SIDES : (['theirs'] as const)) {
        const free = freeKey(key, name => taken.has(name));
        taken.add(free);
        result[side] = renamed(result[side], key, free);
      }
    }
  }
  return result;
}

/** The attachments of a cell whose merged text is `source`. */
export function mergeAttachments(
  cells: Versions<ICell>,
  source: string
): JsonObject {
  const all = mapVersions(cells, cell => objectOf(cell.attachments));
  const keys = Object.keys({ ...all.ours, ...all.theirs });
  const linked = new Set(findLinks(source, keys).map(link => link.key));
  const entries = keys.flatMap(key => {
    const versions = mapVersions(all, attachments => attachments[key]);
    const either = versions.ours ?? versions.theirs;
    const chosen = newerSide(versions) ? newer(versions) : either;
    if (isStoredValue(either)) {
      const isOrphan =
        !source.includes(key) &&
        !SIDES.some(side => cells[side].source === source && key in all[side]);
      return chosen === undefined || isOrphan ? [] : [[key, chosen]];
    }
    // One side may have removed a file to which the other has added a link.
    const isNeeded =
      linked.has(key) &&
      !SIDES.some(side => cells[side].source === source && !(key in all[side]));
    return chosen !== undefined || isNeeded ? [[key, chosen ?? either]] : [];
  });
  return Object.fromEntries(entries);
}

function renamed(cell: ICell, key: string, free: string): ICell {
  const { [key]: file, ...rest } = objectOf(cell.attachments);
  const edits = findLinks(cell.source, [key, ...Object.keys(rest)])
    .filter(link => link.key === key)
    .flatMap(link => relink(cell.source, link, free));
  const source = inOrder(edits).reduce(
    (text, edit) =>
      text.slice(0, edit.start) + edit.text + text.slice(edit.end),
    cell.source
  );
  return { ...cell, source, attachments: { ...rest, [free]: file } };
}
