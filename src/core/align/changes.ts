// What differs between two versions of a cell, besides its text.
import {
  plainText,
  readValue,
  withoutOrigin
} from '../expressions/storedvalue';
import { isPlainObject, isSameJson, type JsonObject } from '../json';
import { PLAIN_ACCESS } from '../notebook/access';
import { filesOf, inlineValuesOf, metadataOf } from '../notebook/cells';
import { isWithin } from '../scrub/keys';
import { VOLATILE_CELL_KEYS } from '../scrub/rules';

/** What a kernel says of itself, and what signs a file or serves its outputs. */
const VOLATILE_NOTEBOOK_KEYS = ['language_info', 'signature', 'widgets'];

/** One named thing in two versions. One of them may lack it. */
export interface IChange {
  readonly key: string;
  readonly before?: unknown;
  readonly after?: unknown;
}

/** The stored values that differ, by expression. A new origin alone is no change. */
export function changedValues(
  earlier: JsonObject,
  current: JsonObject
): IChange[] {
  const [before, after] = [earlier, current].map(cell =>
    Object.fromEntries(
      Object.entries(inlineValuesOf(cell, PLAIN_ACCESS)).map(([key, value]) => [
        key,
        withoutOrigin(value as JsonObject)
      ])
    )
  );
  return changedMembers(before, after);
}

export function changedFiles(
  earlier: JsonObject,
  current: JsonObject
): IChange[] {
  return changedMembers(filesOf(earlier), filesOf(current));
}

/** What differs in the metadata of two cells or two notebooks, by dotted key. Runs leave no trace. */
export function changedSettings(
  earlier: JsonObject,
  current: JsonObject
): IChange[] {
  const volatile =
    'cells' in current ? VOLATILE_NOTEBOOK_KEYS : VOLATILE_CELL_KEYS;
  const [before, after] = [earlier, current].map(owner =>
    settingsOf(metadataOf(owner))
  );
  return changedMembers(before, after).filter(
    ({ key }) => !volatile.some(parent => isWithin(key, parent))
  );
}

/** All in `metadata` that is no object, by dotted key. */
export function settingsOf(metadata: JsonObject): JsonObject {
  const below = (key: string, value: unknown): [string, unknown][] =>
    isPlainObject(value)
      ? Object.entries(value).flatMap(([name, member]) =>
          below(key ? `${key}.${name}` : name, member)
        )
      : [[key, value]];
  return Object.fromEntries(below('', metadata));
}

/** The text of a stored value that is text and nothing else, or an error. */
export function valueText(attachment: unknown): string | undefined {
  const value = readValue(attachment);
  if (value && 'error' in value) {
    return `${value.error.name}: ${value.error.message}`;
  }
  const [first, ...more] = value && 'displays' in value ? value.displays : [];
  return first &&
    more.length === 0 &&
    Object.keys(first.data).join() === 'text/plain'
    ? plainText(first)
    : undefined;
}

function changedMembers(before: JsonObject, after: JsonObject): IChange[] {
  const [a, b] = [before, after].map(object => new Map(Object.entries(object)));
  return [...new Set([...a.keys(), ...b.keys()])]
    .map(key => ({ key, before: a.get(key), after: b.get(key) }))
    .filter(change => !isSameJson(change.before, change.after));
}
