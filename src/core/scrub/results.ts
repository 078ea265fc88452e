import type { JsonObject } from '../json';
import { PLAIN_ACCESS } from './access';
import { inlineValuesOf, mapCells, metadataOf } from './cells';
import { omit } from './keys';

/** A notebook without anything that a kernel produced. It reads no option, so none can be wrong. */
export function withoutResults(notebook: JsonObject): JsonObject {
  const metadata = omit(metadataOf(notebook), 'widgets');
  return mapCells({ ...notebook, metadata }, cell => {
    if ('outputs' in cell) {
      return { ...cell, outputs: [], execution_count: null };
    }
    const values = Object.keys(inlineValuesOf(cell, PLAIN_ACCESS));
    const attachments = values.reduce(
      (rest, key) => omit(rest, key),
      cell.attachments as JsonObject
    );
    return values.length > 0 ? { ...cell, attachments } : cell;
  });
}
