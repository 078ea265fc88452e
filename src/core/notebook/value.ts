// A notebook of format 4 as plain JSON, which history, diffs and merges work on.
import { isJsonObject, isSameJson, objectOf, type JsonObject } from '../json';
import { PLAIN_ACCESS } from './access';
import { cellSource, metadataOf, shownOutputsOf } from './cells';

/** A cell in nbformat's shape, of which only these members have been checked. */
export interface ICell extends JsonObject {
  cell_type: string;
  source: string;
  metadata: JsonObject;
}

export interface INotebook extends JsonObject {
  cells: ICell[];
  metadata: JsonObject;
}

export type Aspect = 'type' | 'source' | 'outputs' | 'attachments' | 'metadata';

/** Read a stored notebook. Whatever it says of its own trust is dropped. */
export function untrustedNotebook(raw: unknown): INotebook {
  if (!isJsonObject(raw) || !Array.isArray(raw.cells)) {
    throw new Error('It has no list of cells.');
  }
  const { orig_nbformat, ...metadata } = metadataOf(raw);
  return { ...raw, metadata, cells: raw.cells.map(untrustedCell) };
}

export function untrustedCell(raw: unknown): ICell {
  if (!isJsonObject(raw) || typeof raw.cell_type !== 'string') {
    throw new Error('One of its cells has no type.');
  }
  const { trusted, ...metadata } = metadataOf(raw);
  const source = cellSource(raw);
  return { ...raw, cell_type: raw.cell_type, source, metadata };
}

/** In what two cells differ. Ids, execution counts and trust do not count. */
export function differences(a: ICell, b: ICell): Aspect[] {
  const aspects: Record<Aspect, (cell: ICell) => unknown> = {
    type: cell => cell.cell_type,
    source: cell => cell.source,
    outputs: cell => shownOutputsOf(cell).map(PLAIN_ACCESS.withoutCount),
    attachments: cell => objectOf(cell.attachments),
    metadata: cell => ({ ...cell.metadata, trusted: null })
  };
  return (Object.keys(aspects) as Aspect[]).filter(
    aspect => !isSameJson(aspects[aspect](a), aspects[aspect](b))
  );
}

/** Whether two notebooks hold the same work. What a kernel says of itself is none. */
export function isSameWork(a: INotebook, b: INotebook): boolean {
  return (
    a.cells.length === b.cells.length &&
    a.cells.every((cell, i) => differences(cell, b.cells[i]).length === 0) &&
    changedMetadata(a, b).length === 0
  );
}

/** The keys in which the metadata of two notebooks differs, the kernel's apart. */
function changedMetadata(a: INotebook, b: INotebook): string[] {
  return Object.keys({ ...a.metadata, ...b.metadata }).filter(
    key =>
      !['kernelspec', 'language_info'].includes(key) &&
      !isSameJson(a.metadata[key], b.metadata[key])
  );
}
