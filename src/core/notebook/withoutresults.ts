// Taking away what a kernel produced. These read no option, so none can be wrong.
import { omit, type JsonObject } from '../json';
import { pruneTables } from '../scrub/synapse';
import { PLAIN_ACCESS } from './access';
import { inlineValuesOf, mapCells, metadataOf } from './cells';

export function withoutOutputs<T extends JsonObject>(cell: T): T {
  return 'outputs' in cell ? { ...cell, outputs: [] } : cell;
}

/** A cell without its outputs, count and inline values. */
export function withoutCellResults(cell: JsonObject): JsonObject {
  if ('outputs' in cell) {
    return { ...withoutOutputs(cell), execution_count: null };
  }
  const values = Object.keys(inlineValuesOf(cell, PLAIN_ACCESS));
  const attachments = values.reduce(omit, cell.attachments as JsonObject);
  return values.length > 0 ? { ...cell, attachments } : cell;
}

export function withoutResults(notebook: JsonObject): JsonObject {
  const metadata = pruneTables(
    omit(metadataOf(notebook), 'widgets'),
    [],
    PLAIN_ACCESS
  );
  return mapCells({ ...notebook, metadata }, withoutCellResults);
}
