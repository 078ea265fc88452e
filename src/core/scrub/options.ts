// The scrub options: one table, which settings, project files, notebooks and flags follow.
import type { JsonObject } from '../json';
import { removableKeyProblem } from './keys';

export interface IScrubOptions {
  readonly keepOutputs: boolean;
  /** In bytes, as `outputSize` counts them; 0 for no limit. Outranks `keepOutputs`. */
  readonly keepOutputsUnder: number;
  /** Outranks every option and mark that would keep outputs, values or widget state. */
  readonly removeAllOutputs: boolean;
  readonly keepCounts: boolean;
  readonly keepInlineValues: boolean;
  /** All of the volatile cell metadata, none of it, or these keys. */
  readonly keepCellMetadata: boolean | readonly string[];
  readonly keepNotebookMetadata: boolean;
  readonly removeNotebookMetadata: boolean;
  /** Whether to remove what differs from run to run and from machine to machine. */
  readonly normalizeMetadata: boolean;
  /** Such as `metadata.kernelspec` and `cell.metadata.tags`. */
  readonly removeKeys: readonly string[];
  readonly removeEmptyCells: boolean;
  readonly removeTaggedCells: readonly string[];
  /** Whether what is scrubbed may be stored, in order to come back. */
  readonly storeOutputs: boolean;
  readonly scrubOnSave: boolean;
  readonly scriptOnSave: 'off' | 'all' | 'tagged';
}

export type OptionName = keyof IScrubOptions;

/** The options that one source sets. */
export type OptionLayer = Partial<IScrubOptions>;

export type OptionType = keyof typeof EXPECTED;

const EXPECTED = {
  boolean: 'true or false',
  size: 'a number of bytes, or a size such as "100 kB"',
  names: 'a list of strings',
  booleanOrNames: 'true, false or a list of strings',
  keys: 'a list of strings',
  script: '"off", "all" or "tagged"'
};

export const OPTIONS: {
  readonly [Name in OptionName]: {
    readonly type: OptionType;
    readonly default: IScrubOptions[Name];
    /** Set if it means nothing outside the editor. */
    readonly editorOnly?: true;
  };
} = {
  keepOutputs: { type: 'boolean', default: false },
  keepOutputsUnder: { type: 'size', default: 0 },
  removeAllOutputs: { type: 'boolean', default: false },
  keepCounts: { type: 'boolean', default: false },
  keepInlineValues: { type: 'boolean', default: false },
  keepCellMetadata: { type: 'booleanOrNames', default: false },
  keepNotebookMetadata: { type: 'boolean', default: false },
  removeNotebookMetadata: { type: 'boolean', default: false },
  normalizeMetadata: { type: 'boolean', default: false },
  removeKeys: { type: 'keys', default: [] },
  removeEmptyCells: { type: 'boolean', default: false },
  removeTaggedCells: { type: 'names', default: [] },
  storeOutputs: { type: 'boolean', default: true },
  scrubOnSave: { type: 'boolean', default: false, editorOnly: true },
  scriptOnSave: { type: 'script', default: 'off', editorOnly: true }
};

export const OPTION_NAMES = Object.keys(OPTIONS) as OptionName[];

export const DEFAULT_OPTIONS = Object.fromEntries(
  OPTION_NAMES.map(name => [name, OPTIONS[name].default])
) as unknown as IScrubOptions;

/** An option that is misspelt, mistyped or contradictory. */
export class OptionError extends Error {
  constructor(
    readonly file: string,
    readonly key: string,
    readonly problem: string
  ) {
    super(key ? `${file}: ${key} ${problem}` : `${file}: ${problem}`);
    this.name = 'OptionError';
  }
}

/** Where options were written, and how their names are spelt there. */
export interface IOptionSource {
  readonly file: string;
  /** What precedes a key in messages, such as `tool.nbscribe.` or `--`. */
  readonly prefix?: string;
  readonly spell?: (name: OptionName) => string;
}

/** An option's name in TOML and in flags. */
export function kebabCase(name: string): string {
  return name.replace(/[A-Z]/g, letter => `-${letter.toLowerCase()}`);
}

/**
 * Check the options of one source.
 *
 * @throws An `OptionError` for an unknown key or a wrong value.
 */
export function parseOptions(
  raw: JsonObject,
  { file, prefix = '', spell = name => name }: IOptionSource
): OptionLayer {
  const layer: Partial<Record<OptionName, unknown>> = {};
  for (const [key, value] of Object.entries(raw)) {
    const fail = (problem: string): never => {
      throw new OptionError(file, prefix + key, problem);
    };
    const name = OPTION_NAMES.find(name => spell(name) === key);
    if (!name) {
      const meant = closestName(key, OPTION_NAMES.map(spell));
      return fail(`is not an option.${meant ? ` Did you mean ${meant}?` : ''}`);
    }
    layer[name] = parseValue(OPTIONS[name].type, value, fail);
  }
  if (layer.keepNotebookMetadata && layer.removeNotebookMetadata) {
    throw new OptionError(
      file,
      prefix + spell('removeNotebookMetadata'),
      `contradicts ${prefix}${spell('keepNotebookMetadata')}.`
    );
  }
  return layer as OptionLayer;
}

/** The defaults, overridden by each layer in turn: the last has the highest precedence. */
export function resolveOptions(...layers: OptionLayer[]): IScrubOptions {
  const options = { ...DEFAULT_OPTIONS };
  for (const layer of layers) {
    Object.assign(
      options,
      layer.keepOutputs !== undefined && { keepOutputsUnder: 0 },
      layer.keepNotebookMetadata && { removeNotebookMetadata: false },
      layer.removeNotebookMetadata && { keepNotebookMetadata: false },
      layer,
      // Someone else's notebook or project must not put a user's secrets on disk.
      { storeOutputs: options.storeOutputs && layer.storeOutputs !== false }
    );
  }
  return options;
}

/** The name of which `key` looks like a misspelling, if any. */
export function closestName(
  key: string,
  names: readonly string[]
): string | undefined {
  const fold = (name: string): string =>
    name.slice(0, 64).toLowerCase().replace(/[-_]/g, '');
  return names
    .map(name => ({ name, edits: editDistance(fold(key), fold(name)) }))
    .filter(({ edits }) => edits <= 2)
    .sort((a, b) => a.edits - b.edits)[0]?.name;
}

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      const replace = row[j] + (a[i] === b[j] ? 0 : 1);
      next.push(Math.min(replace, row[j + 1] + 1, next[j] + 1));
    }
    row = next;
  }
  return row[b.length];
}

function parseValue(
  type: OptionType,
  raw: unknown,
  fail: (problem: string) => never
): unknown {
  const value = type === 'size' ? parseSize(raw) : raw;
  const isNames =
    Array.isArray(value) && value.every(name => typeof name === 'string');
  const isValid = {
    boolean: typeof value === 'boolean',
    size: Number.isSafeInteger(value) && (value as number) >= 0,
    names: isNames,
    booleanOrNames: isNames || typeof value === 'boolean',
    keys: isNames,
    script: value === 'off' || value === 'all' || value === 'tagged'
  }[type];
  if (!isValid) {
    const shown = JSON.stringify(raw)?.slice(0, 60);
    fail(`must be ${EXPECTED[type]}, not ${shown}.`);
  }
  for (const key of type === 'keys' ? (value as string[]) : []) {
    const problem = removableKeyProblem(key);
    if (problem) {
      fail(`names "${key}", which ${problem}.`);
    }
  }
  return value;
}

function parseSize(raw: unknown): unknown {
  const match =
    typeof raw === 'string' && /^(\d+(?:\.\d+)?) ?([kmg]?)b?$/i.exec(raw);
  if (!match) {
    return raw;
  }
  const power = ['', 'k', 'm', 'g'].indexOf(match[2].toLowerCase());
  return Math.round(Number(match[1]) * 1000 ** power);
}
