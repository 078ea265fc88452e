// Merging metadata by key, and showing in a cell what could not be merged.
import { isPlainObject, objectOf, omit, type JsonObject } from '../../json';
import { stringify } from '../../jsonstream/write';
import { PLAIN_ACCESS } from '../../notebook/access';
import { VOLATILE_CELL_KEYS } from '../../scrub/rules';
import { mergeWidgets } from '../../scrub/widgets';
import type { IClash } from '../conflicts';
import { mapVersions, newer, newerSide, type Versions } from './versions';

/** What programs record. Nobody typed it, so where both sides changed it ours stays. */
const RECORDS = new Set([
  ...VOLATILE_CELL_KEYS,
  'colab',
  'id',
  'interpreter',
  'jupyter',
  'jupytext.text_representation',
  'kernel_info',
  'kernelspec',
  'language_info',
  'vscode'
]);

const SETTING = /^(\[(?:"(?:[^"\\]|\\.)*",?)+\]) (?:= (.*)|removed)$/s;

/** In the metadata of a base, a value that equals no other, and whose members do not either. */
export const UNKNOWN: JsonObject = { unknown: Symbol() };

export interface IMergedMetadata {
  /** Where the sides clash, this has ours. */
  readonly metadata: JsonObject;
  /** Each side of a clash is one line: a path and a value, which `withSetting` reads. */
  readonly clashes: IClash[];
}

export function mergeMetadata(all: Versions<JsonObject>): IMergedMetadata {
  const clashes: IClash[] = [];
  const merge = (versions: Versions<unknown>, path: string[]): unknown => {
    const { base, ours, theirs } = versions;
    const key = path.join('.');
    if (newerSide(versions)) {
      return newer(versions);
    }
    if (RECORDS.has(key)) {
      return base === UNKNOWN ? (ours ?? theirs) : ours;
    }
    if (key === 'widgets') {
      return mergeWidgets(ours, theirs, PLAIN_ACCESS);
    }
    if (
      key === 'tags' &&
      [base, ours, theirs].every(tags => Array.isArray(tags ?? []))
    ) {
      return mergeSets(
        mapVersions(versions, tags => (tags ?? []) as unknown[])
      );
    }
    if (isPlainObject(ours) && isPlainObject(theirs)) {
      const members = Object.keys({ ...ours, ...theirs }).map(name => [
        name,
        merge(
          mapVersions(versions, owner =>
            owner === UNKNOWN ? UNKNOWN : memberOf(objectOf(owner), name)
          ),
          [...path, name]
        )
      ]);
      return Object.fromEntries(
        members.filter(([, value]) => value !== undefined)
      );
    }
    clashes.push({
      ours: [setting(path, ours)],
      theirs: [setting(path, theirs)]
    });
    return ours;
  };
  return { metadata: merge(all, []) as JsonObject, clashes };
}

/**
 * `metadata` with the value that one side of a clash has.
 *
 * @throws A `SyntaxError` if the line is none that a merge wrote.
 */
export function withSetting(metadata: JsonObject, line: string): JsonObject {
  const [, names, json] = SETTING.exec(line) ?? [];
  const value: unknown = json === undefined ? undefined : JSON.parse(json);
  return withValue(metadata, JSON.parse(names ?? ''), value);
}

/** `metadata` with `UNKNOWN` for what a line of a clash is about, or for all if it was typed over. */
export function withUnknown(metadata: JsonObject, line: string): JsonObject {
  try {
    return withValue(metadata, JSON.parse(SETTING.exec(line)![1]), UNKNOWN);
  } catch {
    return UNKNOWN;
  }
}

function withValue(
  owner: JsonObject,
  [name, ...rest]: string[],
  value: unknown
): JsonObject {
  const member =
    rest.length > 0
      ? withValue(objectOf(memberOf(owner, name)), rest, value)
      : value;
  return member === undefined
    ? omit(owner, name)
    : { ...owner, [name]: member };
}

function setting(path: string[], value: unknown): string {
  const what =
    value === undefined
      ? 'removed'
      : `= ${stringify(value).replace(/\n */g, '')}`;
  return `${JSON.stringify(path)} ${what}`;
}

function memberOf(owner: JsonObject, name: string): unknown {
  return Object.hasOwn(owner, name) ? owner[name] : undefined;
}

function mergeSets({ base, ours, theirs }: Versions<unknown[]>): unknown[] {
  return [...new Set([...ours, ...theirs])].filter(
    item =>
      !base.includes(item) || (ours.includes(item) && theirs.includes(item))
  );
}
