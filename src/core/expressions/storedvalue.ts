// The stored-value format; docs/formats.md describes it.
import { digest } from '../digest';
import { isJsonObject, joinLines, type JsonObject } from '../json';

/** The entry that marks an attachment as a stored value and holds all but its data. */
export const VALUE_MIME = 'application/vnd.nbscribe.value+json';

// Stock nbconvert base64-decodes the first entry of every attachment and crashes on
// anything else. This name sorts before all real types, and "" is valid base64.
const GUARD_MIME = 'application/0-nbscribe';
const VERSION = 1;

/** One thing to show: a MIME bundle and its display metadata. */
export interface IDisplay {
  readonly data: JsonObject;
  readonly metadata: JsonObject;
}

export interface IValueError {
  readonly name: string;
  readonly message: string;
  readonly traceback: readonly string[];
}

/** What evaluating an expression gave. `displays` is never empty; `size` is in bytes. */
export type Value =
  | { readonly displays: readonly IDisplay[] }
  | { readonly error: IValueError }
  | { readonly tooLarge: { readonly size: number; readonly limit: number } };

/** Whether an attachment is a stored value, of this or any other version. */
export function isStoredValue(attachment: unknown): attachment is JsonObject {
  return isJsonObject(attachment) && VALUE_MIME in attachment;
}

/** The attachment that stores `value`; the inverse of `readValue`. */
export function writeValue(value: Value): JsonObject {
  if (!('displays' in value)) {
    return { [GUARD_MIME]: '', [VALUE_MIME]: { ...value, version: VERSION } };
  }
  const [{ data, metadata }, ...more] = value.displays;
  const entry = {
    ...(Object.keys(metadata).length > 0 && { metadata }),
    ...(more.length > 0 && { more }),
    version: VERSION
  };
  return { [GUARD_MIME]: '', ...data, [VALUE_MIME]: entry };
}

/**
 * The value in an attachment; the inverse of `writeValue`.
 *
 * @returns `null` for anything else, be it an image, damaged, or from a newer version.
 */
export function readValue(attachment: unknown): Value | null {
  if (!isStoredValue(attachment)) {
    return null;
  }
  const { [GUARD_MIME]: guard, [VALUE_MIME]: entry, ...data } = attachment;
  if (!isJsonObject(entry) || entry.version !== VERSION) {
    return null;
  }
  const more = Array.isArray(entry.more) ? entry.more : [];
  const displays = [{ data, metadata: entry.metadata }, ...more];
  return parseValue({ ...entry, displays });
}

/** Whether a stored value has something to show, as an error has not. */
export function hasDisplays(attachment: JsonObject): boolean {
  const entry = attachment[VALUE_MIME];
  return isJsonObject(entry) && !entry.error && !entry.tooLarge;
}

/** A stored value without the record of where it came from; results/stored.ts writes that. */
export function withoutOrigin(attachment: JsonObject): JsonObject {
  const entry = attachment[VALUE_MIME];
  if (!isJsonObject(entry) || typeof entry.origin !== 'string') {
    return attachment;
  }
  const { origin, files, ...rest } = entry;
  return { ...attachment, [VALUE_MIME]: rest };
}

const valueDigests = new WeakMap<object, string>();

/** The digest of a stored value, whatever its origin. The value is trusted under it. */
export function valueDigest(attachment: unknown): string {
  if (!isStoredValue(attachment)) {
    return digest(attachment);
  }
  const result =
    valueDigests.get(attachment) ?? digest(withoutOrigin(attachment));
  valueDigests.set(attachment, result);
  return result;
}

/** Check a value that came from a file or a kernel; `null` if it is none. */
export function parseValue(raw: unknown): Value | null {
  const { error, tooLarge, displays } = isJsonObject(raw)
    ? raw
    : ({} as JsonObject);
  if (isJsonObject(error)) {
    const { name, message, traceback } = error;
    return {
      error: {
        name: asText(name),
        message: asText(message),
        traceback: Array.isArray(traceback) ? traceback.map(asText) : []
      }
    };
  }
  if (isJsonObject(tooLarge)) {
    const { size, limit } = tooLarge;
    return typeof size === 'number' && typeof limit === 'number'
      ? { tooLarge: { size, limit } }
      : null;
  }
  const parsed = (Array.isArray(displays) ? displays : []).flatMap(
    parseDisplay
  );
  return parsed.length > 0 ? { displays: parsed } : null;
}

/** A value that is this text and nothing else. */
export function textValue(text: string): Value {
  return { displays: [{ data: { 'text/plain': text }, metadata: {} }] };
}

/** The text form of a display, which rich ones have too. */
export function plainText({ data }: IDisplay): string {
  return asText(data['text/plain']);
}

/** `value`, or a note of its size if it takes more than `limit` bytes as JSON. */
export function limitSize(value: Value, limit: number): Value {
  const json = JSON.stringify(value);
  // No character takes more than three bytes per UTF-16 unit.
  if (json.length * 3 <= limit) {
    return value;
  }
  const size = new TextEncoder().encode(json).length;
  return size > limit ? { tooLarge: { size, limit } } : value;
}

function parseDisplay(raw: unknown): IDisplay[] {
  if (!isJsonObject(raw) || !isJsonObject(raw.data)) {
    return [];
  }
  // In a file, text is split into lines.
  const entries = Object.entries(raw.data).map(([type, content]) => [
    type,
    /[/+]json$/.test(type) ? content : asText(content)
  ]);
  const metadata = isJsonObject(raw.metadata) ? raw.metadata : {};
  return entries.length > 0
    ? [{ data: Object.fromEntries(entries), metadata }]
    : [];
}

function asText(raw: unknown): string {
  const lines = Array.isArray(raw) ? raw : [raw];
  return lines.every(line => typeof line === 'string') ? joinLines(raw) : '';
}
