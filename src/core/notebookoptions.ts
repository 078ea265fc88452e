// `metadata.nbscribe` of a notebook; docs/formats.md describes it.
import { isJsonObject, type JsonObject } from './json';

export const METADATA_KEY = 'nbscribe';
export const METADATA_VERSION = 1;

/** Whether this release can read and change `metadata.nbscribe`. It may be absent. */
export function isKnownOptions(raw: unknown): raw is JsonObject | undefined {
  return (
    raw === undefined ||
    (isJsonObject(raw) &&
      (raw.version ?? METADATA_VERSION) === METADATA_VERSION)
  );
}

/** One option of `metadata.nbscribe`, unchecked. Later versions keep the meaning of a name. */
export function readOption(raw: unknown, name: string): unknown {
  return isJsonObject(raw) ? raw[name] : undefined;
}

/** Whether `<< … >>` is an expression in a notebook with this `metadata.nbscribe`. */
export function expressionsEnabled(raw: unknown): boolean {
  return readOption(raw, 'expressions') !== false;
}
