// Dotted keys into metadata.
import {
  isPlainObject,
  isSameJson,
  omit,
  withMember,
  type JsonObject
} from '../json';
import { METADATA_KEY } from '../notebookoptions';

export const NOTEBOOK_PREFIX = 'metadata.';
export const CELL_PREFIX = 'cell.metadata.';

const REQUIRED = [
  'metadata.kernelspec.name',
  'metadata.kernelspec.display_name',
  'metadata.language_info.name',
  'metadata.kernel_info.name',
  'metadata.kernel_info.language'
];

/** Why the option `removeKeys` may not name `key`, if it may not. */
export function removableKeyProblem(key: string): string | undefined {
  if (!/^(cell\.)?metadata\../.test(key)) {
    return `starts with neither "${NOTEBOOK_PREFIX}" nor "${CELL_PREFIX}"`;
  }
  if (REQUIRED.includes(key)) {
    const parent = key.slice(0, key.lastIndexOf('.'));
    return `nbformat requires; name "${parent}" instead`;
  }
  return isWithin(key, NOTEBOOK_PREFIX + METADATA_KEY)
    ? 'is an input and always stays'
    : undefined;
}

/** Whether `key` is `parent` or lies below it. */
export function isWithin(key: string, parent: string): boolean {
  return key === parent || key.startsWith(`${parent}.`);
}

/** Those of `keys` that start with `prefix`, without it. */
export function keysBelow(keys: readonly string[], prefix: string): string[] {
  return keys
    .filter(key => key.startsWith(prefix))
    .map(key => key.slice(prefix.length));
}

/**
 * `object` without a dotted key, and without the parents that this empties; `object` itself
 * if it lacks the key. A dot may also be part of a name, as in a MIME type.
 */
function withoutKey(object: JsonObject, key: string): JsonObject {
  let result = Object.hasOwn(object, key) ? omit(object, key) : object;
  for (let dot = key.indexOf('.'); dot >= 0; dot = key.indexOf('.', dot + 1)) {
    const name = key.slice(0, dot);
    const child = Object.hasOwn(result, name) && result[name];
    if (isPlainObject(child)) {
      const rest = withoutKey(child, key.slice(dot + 1));
      if (rest !== child) {
        result = withMember(result, name, rest);
      }
    }
  }
  return result;
}

/** `metadata` without `keys` but with its directives, and the keys that made a difference. */
export function removeAll(
  metadata: JsonObject,
  keys: readonly string[],
  withDirectives: (scrubbed: JsonObject, original: JsonObject) => JsonObject
): { rest: JsonObject; names: string[] } {
  let rest = metadata;
  const names: string[] = [];
  // Most cells have no metadata, and the git filter sees many thousands.
  for (const key of Object.keys(metadata).length > 0 ? keys : []) {
    const removed = withoutKey(rest, key);
    const next = removed === rest ? rest : withDirectives(removed, rest);
    if (next !== rest && !isSameJson(next, rest)) {
      rest = next;
      names.push(key);
    }
  }
  return { rest, names };
}
