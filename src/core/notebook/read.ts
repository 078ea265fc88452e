import { isJsonObject, isPlainObject, type JsonObject } from '../json';
import { locate, MemoryBytes, type IBytes } from '../jsonstream/bytes';
import {
  Deferred,
  MAX_PARSED_SIZE,
  NOT_UTF8,
  parse
} from '../jsonstream/parse';
import { JsonError, type Deferrals } from '../jsonstream/scanner';
import { MalformedNotebookError } from './cells';
import { readSource } from './source';

export interface INotebookFile {
  /** Its outputs and widget state are `Deferred`, so the bytes must stay readable. */
  readonly notebook: JsonObject;
  readonly crlf: boolean;
}

/** A notebook that a merge left with conflict markers. */
export class ConflictError extends MalformedNotebookError {}

const BULK: Deferrals = {
  cells: { '*': { outputs: true, source: true } },
  worksheets: { '*': { cells: { '*': { outputs: true } } } },
  metadata: { widgets: true, synapse_widget: { state: true } }
};

/** @throws A `MalformedNotebookError` that names the cause. */
export function readNotebook(raw: IBytes): INotebookFile {
  const bytes = asUtf8(raw);
  const head = bytes.slice(0, Math.min(bytes.size, 3));
  const start =
    head[0] === 0xef && head[1] === 0xbb && head[2] === 0xbf ? 3 : 0;
  let notebook;
  try {
    notebook = parse(bytes, { start, end: bytes.size }, BULK);
    readSources(notebook);
  } catch (error) {
    throw error instanceof JsonError ? explain(error, bytes) : error;
  }
  if (!isPlainObject(notebook)) {
    throw new MalformedNotebookError('not a notebook: the JSON is no object');
  }
  return { notebook, crlf: hasCrlf(bytes) };
}

export function hasCrlf(bytes: IBytes): boolean {
  const head = bytes.slice(0, Math.min(bytes.size, 256));
  return head[head.indexOf(0x0a) - 1] === 0x0d;
}

function readSources(notebook: unknown): void {
  const cells = isJsonObject(notebook) ? notebook.cells : undefined;
  for (const cell of Array.isArray(cells) ? cells : []) {
    if (isJsonObject(cell) && cell.source instanceof Deferred) {
      cell.source = readSource(cell.source);
    }
  }
}

/** The text of a notebook in UTF-8 or UTF-16, for passing it on unchanged. */
export function decode(bytes: IBytes): string {
  const utf8 = asUtf8(bytes);
  const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
  return decoder.decode(utf8.slice(0, utf8.size));
}

/** PowerShell's `>` writes UTF-16. A notebook starts with ASCII, so it shows without a BOM too. */
function asUtf8(bytes: IBytes): IBytes {
  const [a, b, c, d] = bytes.slice(0, Math.min(bytes.size, 4));
  const isLittle = (a === 0xff && b === 0xfe) || (a > 0 && b === 0);
  const isBig = (a === 0xfe && b === 0xff) || (a === 0 && b > 0);
  if ((isLittle && c === 0 && d === 0) || (a === 0 && b === 0 && d > 0)) {
    throw new MalformedNotebookError('the text is UTF-32; save it as UTF-8');
  }
  if (!isLittle && !isBig) {
    return bytes;
  }
  if (bytes.size > MAX_PARSED_SIZE) {
    throw new MalformedNotebookError(
      `more than ${MAX_PARSED_SIZE / 2 ** 20} MB of UTF-16; save it as UTF-8`
    );
  }
  const decoder = new TextDecoder(isBig ? 'utf-16be' : 'utf-16le', {
    fatal: true
  });
  const all = bytes.slice(0, bytes.size);
  try {
    return new MemoryBytes(new TextEncoder().encode(decoder.decode(all)));
  } catch {
    throw new MalformedNotebookError('the text is damaged or truncated UTF-16');
  }
}

function explain(error: JsonError, bytes: IBytes): MalformedNotebookError {
  if (bytes.size === 0) {
    return new MalformedNotebookError('the file is empty');
  }
  const end = Math.min(bytes.size, error.offset + 64);
  const ahead = new TextDecoder().decode(bytes.slice(error.offset, end));
  if (error.offset === 0 && ahead.startsWith('version https://git-lfs')) {
    return new MalformedNotebookError(
      'this is a Git LFS pointer, not a notebook; `git lfs pull` fetches that'
    );
  }
  const { line, column } = locate(bytes, error.offset);
  const place = `line ${line}, column ${column}`;
  if (column === 1 && /^([<=>|])\1{6}/.test(ahead)) {
    return new ConflictError(`${place}: unresolved merge conflict markers`);
  }
  // In Shift JIS, GBK and Big5, a character's second byte can look like a backslash.
  const around = Math.min(bytes.size, error.offset + 2);
  if (!isUtf8(bytes.slice(Math.max(0, error.offset - 256), around))) {
    return new MalformedNotebookError(`${place}: ${NOT_UTF8}`);
  }
  const word = /^(NaN|Infinity)\b/.exec(ahead)?.[0];
  return new MalformedNotebookError(
    `${place}: ${word ? `${word} is not valid JSON` : error.message}`
  );
}

/** Whether this part of a text is UTF-8, although its ends may cut a character in two. */
function isUtf8(part: Uint8Array): boolean {
  const start = part.subarray(0, 4).findIndex(byte => (byte & 0xc0) !== 0x80);
  try {
    new TextDecoder('utf-8', { fatal: true }).decode(
      part.subarray(Math.max(0, start)),
      { stream: true }
    );
    return true;
  } catch {
    return false;
  }
}
