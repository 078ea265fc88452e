// The bytes that nbformat's writer gives; the inverse of read.ts.
import { isPlainObject, mapMembers, omit, type JsonObject } from '../json';
import { write } from '../jsonstream/write';
import { cellsOf, hasWorksheets, metadataOf } from './cells';
import type { INotebookFile } from './read';
import { opened } from './scanned';

/** The notebook metadata that nbformat never writes. */
export const TRANSIENT_KEYS = [
  'orig_nbformat',
  'orig_nbformat_minor',
  'signature'
];

// Where Python's `str.splitlines` breaks.
const BREAKS = '\\n\\r\\v\\f\\x1c-\\x1e\\x85\\u2028\\u2029';
const LINE = new RegExp(
  `[^${BREAKS}]*(?:\\r\\n|[${BREAKS}])|[^${BREAKS}]+`,
  'g'
);
export const JSON_TYPE = /^application\/(.*\+)?json$/;
const TEXT_TYPE = /^(text\/|application\/javascript$|image\/svg\+xml$)/;

export function writeNotebook(
  { notebook, crlf }: INotebookFile,
  emit: (text: string) => void
): void {
  const isLegacy = hasWorksheets(notebook);
  write(isLegacy ? notebook : layOut(notebook), text => {
    const spelt = isLegacy ? asAscii(text) : text;
    emit(crlf ? spelt.replaceAll('\n', '\r\n') : spelt);
  });
}

/** Before format 4, nbformat escaped every other character. */
function asAscii(text: string): string {
  return text.replace(
    /[\u007f-\uffff]/g,
    unit => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`
  );
}

/** The notebook for `write`. Each cell and output is laid out only when its turn comes. */
function layOut(notebook: JsonObject): JsonObject {
  const result = {
    ...notebook,
    cells: cellsOf(notebook).map(cell => () => layOutCell(cell))
  };
  return changed(result, 'metadata', metadata =>
    isPlainObject(metadata) ? TRANSIENT_KEYS.reduce(omit, metadata) : metadata
  );
}

function layOutCell(cell: JsonObject): JsonObject {
  let result = changed(cell, 'source', asLines);
  if ('trusted' in metadataOf(cell)) {
    result = { ...result, metadata: omit(metadataOf(cell), 'trusted') };
  }
  result = changed(result, 'attachments', all => mapMembers(all, layOutBundle));
  return changed(result, 'outputs', outputs =>
    Array.isArray(outputs) && outputs.length > 0
      ? outputs.map(output => () => layOutOutput(opened(output)))
      : outputs
  );
}

function layOutOutput(output: unknown): unknown {
  if (!isPlainObject(output)) {
    return output;
  }
  const type = output.output_type;
  return type === 'execute_result' || type === 'display_data'
    ? changed(output, 'data', layOutBundle)
    : changed(output, 'text', type === 'stream' ? asLines : joined);
}

function layOutBundle(bundle: unknown): unknown {
  return mapMembers(bundle, (value, type) => {
    if (JSON_TYPE.test(type)) {
      return value;
    }
    return TEXT_TYPE.test(type)
      ? asLines(opened(value))
      : joined(opened(value));
  });
}

function joined(value: unknown): unknown {
  return Array.isArray(value) && value.every(line => typeof line === 'string')
    ? value.join('')
    : value;
}

function asLines(value: unknown): unknown {
  const text = joined(value);
  return typeof text === 'string' ? (text.match(LINE) ?? []) : value;
}

function changed(
  object: JsonObject,
  key: string,
  change: (value: unknown) => unknown
): JsonObject {
  const value = key in object ? change(opened(object[key])) : undefined;
  return value === object[key] ? object : { ...object, [key]: value };
}
