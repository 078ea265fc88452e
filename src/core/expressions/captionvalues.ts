// A code cell has no attachments, so the values of its caption are stored as one of its outputs.
// nbscribe/captions.py is the twin.
import { isJsonObject, joinLines, type JsonObject } from '../json';
import { captionOf } from './celloptions';

export const CAPTION_MIME = 'application/vnd.nbscribe.caption+json';

const VERSION = 1;
const NONE = Object.freeze({});

/** The markdown in a cell that may hold expressions, and what is stored for them. */
export interface IProse {
  readonly source: string;
  /** By the expression as written. Not copied: never change it. */
  readonly stored: Readonly<JsonObject>;
}

/** The prose of a cell as it is in a file. */
export function proseInFile(cell: JsonObject): IProse {
  const source = joinLines(cell.source);
  if (cell.cell_type === 'markdown') {
    return {
      source,
      stored: isJsonObject(cell.attachments) ? cell.attachments : NONE
    };
  }
  const tags = isJsonObject(cell.metadata) && cell.metadata.tags;
  const caption = cell.cell_type === 'code' && captionOf(source, tags);
  const outputs = caption && Array.isArray(cell.outputs) ? cell.outputs : [];
  return {
    source: caption ? caption.text : '',
    stored: captionValuesIn(outputs.filter(isJsonObject).map(o => o.data))
  };
}

/** The values among the MIME bundles of a cell's outputs. */
export function captionValuesIn(bundles: readonly unknown[]): JsonObject {
  for (const bundle of bundles) {
    const entry = isJsonObject(bundle) && bundle[CAPTION_MIME];
    if (isJsonObject(entry) && entry.version === VERSION) {
      return isJsonObject(entry.values) ? entry.values : NONE;
    }
  }
  return NONE;
}

export function captionOutput(values: JsonObject): JsonObject {
  // The empty text is what tools without nbscribe show, in place of a warning.
  const data = {
    [CAPTION_MIME]: { values, version: VERSION },
    'text/plain': ''
  };
  return { output_type: 'display_data', data, metadata: {} };
}
