// What a notebook and its cells say about their own scrubbing.
import { isPlainObject, type JsonObject } from '../json';
import { METADATA_KEY } from '../notebookoptions';
import { PLAIN_ACCESS, type IValueAccess } from '../notebook/access';
import {
  closestName,
  OPTION_NAMES,
  OptionError,
  parseOptions,
  type OptionLayer
} from './options';

/** The member of `metadata.nbscribe` that holds a notebook's scrub options. */
export const SCRUB_KEY = 'scrub';

const KEEP = 'keep_output';

export interface INotebookDirectives {
  readonly layer: OptionLayer;
  /** Whether the notebook asks to be left exactly as it is. */
  readonly exempt: boolean;
}

/**
 * Read `nbscribe.scrub`, `keep_output` and `git.suppress_outputs`, which rank in that order.
 *
 * @throws An `OptionError` that names `file`.
 */
export function notebookDirectives(
  metadata: JsonObject,
  file: string,
  access: IValueAccess = PLAIN_ACCESS
): INotebookDirectives {
  const keep = flag(metadata[KEEP], file, `metadata.${KEEP}`);
  const suppress = flag(
    suppressOutputs(metadata),
    file,
    'metadata.git.suppress_outputs'
  );
  const own = ownOptions(metadata, file, access);
  const outputs = keep ?? (suppress ? false : undefined);
  return {
    layer: {
      ...(suppress !== undefined && { scrubOnSave: suppress }),
      ...(outputs !== undefined && {
        keepOutputs: outputs,
        keepInlineValues: outputs
      }),
      ...own
    },
    exempt: suppress === false && !own.scrubOnSave
  };
}

/**
 * Whether a cell asks for its outputs to be kept or removed; `undefined` if it asks neither.
 *
 * @throws An `OptionError` that names `file`.
 */
export function cellKeepsOutput(
  metadata: JsonObject,
  file: string,
  index: number
): boolean | undefined {
  const prefix = `cell ${index + 1}: metadata.`;
  const keep = flag(metadata[KEEP], file, prefix + KEEP);
  const isInit = flag(metadata.init_cell, file, `${prefix}init_cell`);
  const isTagged = tagsOf(metadata).includes(KEEP);
  if (isTagged && keep === false) {
    throw new OptionError(
      file,
      prefix + KEEP,
      `is false, but the cell is tagged ${KEEP}.`
    );
  }
  return keep ?? (isTagged || isInit || undefined);
}

export function tagsOf(metadata: JsonObject): readonly unknown[] {
  return Array.isArray(metadata.tags) ? metadata.tags : [];
}

// Directives survive every option, or else a second scrub would differ from the first.

/** `scrubbed` notebook metadata, with any directive of `original` that it has lost. */
export function withNotebookDirectives(
  scrubbed: JsonObject,
  original: JsonObject
): JsonObject {
  const result = withMembersOf(scrubbed, original, [METADATA_KEY, KEEP]);
  const suppress = suppressOutputs(original);
  if (suppressOutputs(result) === suppress) {
    return result;
  }
  const git = isPlainObject(result.git) ? result.git : {};
  return { ...result, git: { ...git, suppress_outputs: suppress } };
}

/** `scrubbed` cell metadata, with any directive of `original` that it has lost. */
export function withCellDirectives(
  scrubbed: JsonObject,
  original: JsonObject
): JsonObject {
  const result = withMembersOf(scrubbed, original, [KEEP, 'init_cell']);
  const tags = tagsOf(original);
  return tags.includes(KEEP) && !('tags' in result)
    ? { ...result, tags: tags.length === 1 ? tags : [KEEP] }
    : result;
}

function withMembersOf(
  target: JsonObject,
  source: JsonObject,
  names: string[]
): JsonObject {
  return names
    .filter(name => target[name] !== source[name])
    .reduce((result, name) => ({ ...result, [name]: source[name] }), target);
}

function suppressOutputs({ git }: JsonObject): unknown {
  return isPlainObject(git) ? git.suppress_outputs : undefined;
}

function ownOptions(
  metadata: JsonObject,
  file: string,
  access: IValueAccess
): OptionLayer {
  const all = access.members(metadata[METADATA_KEY]) ?? {};
  const path = `metadata.${METADATA_KEY}.${SCRUB_KEY}`;
  // The other members belong to other features, unless they look meant for this one.
  for (const key of Object.keys(all).filter(key => key !== SCRUB_KEY)) {
    const meant = closestName(key, [SCRUB_KEY, ...OPTION_NAMES]);
    if (meant) {
      throw new OptionError(
        file,
        `metadata.${METADATA_KEY}.${key}`,
        `is not an option. Did you mean ${meant === SCRUB_KEY ? path : `${path}.${meant}`}?`
      );
    }
  }
  const raw = SCRUB_KEY in all ? access.parse(all[SCRUB_KEY]) : {};
  if (!isPlainObject(raw)) {
    throw new OptionError(file, path, 'must be an object of options.');
  }
  return parseOptions(raw, { file, prefix: `${path}.` });
}

function flag(value: unknown, file: string, key: string): boolean | undefined {
  if (value !== undefined && typeof value !== 'boolean') {
    throw new OptionError(file, key, 'must be true or false.');
  }
  return value;
}
