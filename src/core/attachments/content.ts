// The file in an attachment or in embedded data. nbscribe/embedded/entries.py is its twin.
import { isJsonObject, joinLines, type JsonObject } from '../json';

/** An entry of `metadata.nbscribe.data`; docs/formats.md describes it. */
export interface IEntry {
  /** `content` is base64 for `bytes`, and JSON source for `json`. */
  readonly type: 'bytes' | 'text' | 'json';
  readonly content: string;
}

export interface IFile {
  readonly mimeType: string;
  readonly entry: IEntry;
}

const NOT_BASE64 = /[^A-Za-z\d+/=\s]|=\s*[^=\s]/;

export function isEntry(raw: unknown): raw is IEntry {
  return (
    isJsonObject(raw) &&
    ['bytes', 'text', 'json'].includes(raw.type as string) &&
    typeof raw.content === 'string'
  );
}

// Telling text from base64 reads all of it.
const files = new WeakMap<JsonObject, IFile | null>();

/** The file in an attachment, or `null` if it holds none. */
export function fileOf(attachment: unknown): IFile | null {
  if (!isJsonObject(attachment)) {
    return null;
  }
  const file = files.get(attachment) ?? readFile(attachment);
  files.set(attachment, file);
  return file;
}

function readFile(attachment: JsonObject): IFile | null {
  const [first] = Object.entries(attachment);
  if (!first) {
    return null;
  }
  const [mimeType, raw] = first;
  if (/[/+]json$/.test(mimeType) && typeof raw !== 'string') {
    return { mimeType, entry: { type: 'json', content: JSON.stringify(raw) } };
  }
  if (![raw].flat().every(line => typeof line === 'string')) {
    return null;
  }
  const content = joinLines(raw);
  // Jupyter writes base64, but some tools write text as it is.
  const isText =
    /^text\/|\+xml$|[/+]json$/.test(mimeType) && !isBase64(content);
  return { mimeType, entry: { type: isText ? 'text' : 'bytes', content } };
}

/** The size of an entry's file, in bytes. */
export function sizeOf({ type, content }: IEntry): number {
  if (type !== 'bytes') {
    return new TextEncoder().encode(content).length;
  }
  const digits = content.includes('\n') ? content.replace(/\s/g, '') : content;
  const padding = digits.endsWith('==') ? 2 : Number(digits.endsWith('='));
  return Math.floor(((digits.length - padding) * 3) / 4);
}

/** @throws If what should be base64 is not. */
export function bytesOf({ type, content }: IEntry): Uint8Array<ArrayBuffer> {
  if (type !== 'bytes') {
    return new TextEncoder().encode(content);
  }
  const binary = atob(content);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < binary.length; i++) {
    bytes[i] = binary.charCodeAt(i);
  }
  return bytes;
}

function isBase64(text: string): boolean {
  return !NOT_BASE64.test(text) && text.replace(/\s/g, '').length % 4 === 0;
}
