// A restore never weakens a notebook's choice to keep outputs off the disk.
// nbscribe/history/choices.py is the twin, for the choices in the file.
import { isSameJson, objectOf, omit, type JsonObject } from '../core/json';
import { METADATA_KEY, METADATA_VERSION } from '../core/notebookoptions';
import { SCRUB_KEY } from '../core/scrub/directives';

const STORES = [METADATA_KEY, SCRUB_KEY, 'storeOutputs'];
/** All in which a notebook says how it is scrubbed. */
const DIRECTIVES = [
  [METADATA_KEY, SCRUB_KEY],
  ['git', 'suppress_outputs'],
  ['keep_output']
];

/** `restored` metadata, scrubbed as `current` is if it `scrubs`, and storing no more. */
export function withChoices(
  restored: JsonObject,
  current: JsonObject,
  scrubs: boolean
): JsonObject {
  let result = restored;
  for (const path of scrubs ? DIRECTIVES : []) {
    result = set(result, path, get(current, path));
  }
  if ([restored, current].some(metadata => get(metadata, STORES) === false)) {
    result = set(result, STORES, false);
  }
  if (result[METADATA_KEY] === restored[METADATA_KEY]) {
    return result;
  }
  const options = {
    version: METADATA_VERSION,
    ...objectOf(result[METADATA_KEY])
  };
  return set(
    result,
    [METADATA_KEY],
    Object.keys(options).length > 1 ? options : undefined
  );
}

function get(owner: unknown, path: string[]): unknown {
  return path.reduce((value, key) => objectOf(value)[key], owner);
}

/** `owner` with `value` at `path`, or with nothing there for `undefined`. */
function set(owner: JsonObject, path: string[], value: unknown): JsonObject {
  if (isSameJson(get(owner, path), value)) {
    return owner;
  }
  const [key, ...rest] = path;
  const inner =
    rest.length > 0 ? set(objectOf(owner[key]), rest, value) : value;
  const isGone = rest.length > 0 ? isSameJson(inner, {}) : inner === undefined;
  return isGone ? omit(owner, key) : { ...owner, [key]: inner };
}
