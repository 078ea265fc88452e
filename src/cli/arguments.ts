import { parseArgs, type ParseArgsConfig } from 'node:util';
import type { JsonObject } from '../core/json';
import {
  closestName,
  kebabCase,
  OPTION_NAMES,
  OptionError,
  OPTIONS,
  parseOptions,
  type OptionName
} from '../core/scrub/options';
import { Exit, Failure } from './failure';
import { parsePreset } from './notebook/rules';
import type { IRuleFlags } from './project';

type Flags = NonNullable<ParseArgsConfig['options']>;

/** What a command accepts. */
export interface ISyntax {
  readonly switches?: readonly string[];
  readonly values?: readonly string[];
  readonly takesRules?: boolean;
  readonly takesPaths?: boolean;
}

export interface IArguments {
  readonly paths: readonly string[];
  readonly switches: ReadonlySet<string>;
  readonly values: ReadonlyMap<string, string>;
  readonly rules: IRuleFlags;
}

const FIELD = 'preserve-cell-metadata-field';
const ALL_FIELDS = 'preserve-cell-metadata';
const RULE_NAMES = OPTION_NAMES.filter(name => !OPTIONS[name].editorOnly);

/** nb-clean's flags: the option that each sets, and its short form. */
const NB_CLEAN_FLAGS: Record<string, [OptionName, string?]> = {
  'remove-empty-cells': ['removeEmptyCells', 'e'],
  'remove-all-notebook-metadata': ['removeNotebookMetadata', 'M'],
  [ALL_FIELDS]: ['keepCellMetadata', 'm'],
  [FIELD]: ['keepCellMetadata'],
  'preserve-cell-outputs': ['keepOutputs', 'o'],
  'preserve-execution-counts': ['keepCounts', 'c'],
  'preserve-notebook-metadata': ['keepNotebookMetadata', 'n']
};

/** @throws A `Failure`. */
export function parseArguments(args: string[], syntax: ISyntax): IArguments {
  const flags = flagsOf(syntax);
  const { tokens } = parseArgs({
    args,
    options: flags,
    strict: false,
    tokens: true
  });
  const paths: string[] = [];
  const switches = new Set<string>();
  const values = new Map<string, string>();
  const raw: JsonObject = {};
  for (let at = 0; at < tokens.length; at++) {
    const token = tokens[at];
    if (token.kind === 'positional') {
      paths.push(token.value);
    } else if (token.kind === 'option') {
      const { name, value } = checked(token, flags);
      const fields = name === ALL_FIELDS ? fieldsAfter(tokens, at, syntax) : [];
      if (fields.length > 0) {
        fields.forEach(field => setRule(raw, FIELD, field));
        at += fields.length;
      } else if (name === 'preset' || syntax.values?.includes(name)) {
        values.set(name, value ?? '');
      } else if (name === 'help' || syntax.switches?.includes(name)) {
        switches.add(name);
      } else {
        setRule(raw, name, value);
      }
    }
  }
  if (paths.length > 0 && !syntax.takesPaths) {
    throw usage(`unexpected argument "${paths[0]}"`);
  }
  return {
    paths,
    switches,
    values,
    rules: parseRules(raw, values.get('preset'))
  };
}

/** The flags that ask for these rules; the inverse of `parseArguments`. */
export function ruleArguments({ layer, preset }: IRuleFlags): string[] {
  const words = RULE_NAMES.flatMap(name => {
    const value = layer[name];
    const flag = kebabCase(name);
    if (Array.isArray(value) && value.length > 0) {
      const each = name === 'keepCellMetadata' ? FIELD : flag;
      return value.map(item => `--${each}=${item}`);
    }
    if (typeof value === 'number') {
      return `--${flag}=${value}`;
    }
    return value === undefined ? [] : `--${value === true ? '' : 'no-'}${flag}`;
  });
  return preset ? [`--preset=${preset}`, ...words] : words;
}

/** A flag's value in bytes, written as for the option `keepOutputsUnder`. */
export function parseSizeFlag(flag: string, value: string): number {
  const spell = (name: string): string =>
    name === 'keepOutputsUnder' ? flag : name;
  const source = { file: '', prefix: '--', spell };
  return asUsage(
    () => parseOptions({ [flag]: value }, source).keepOutputsUnder ?? 0
  );
}

export function usage(message: string): Failure {
  return new Failure(Exit.usage, message);
}

function flagsOf({ switches = [], values = [], takesRules }: ISyntax): Flags {
  const flags: Flags = { help: { type: 'boolean', short: 'h' } };
  switches.forEach(name => (flags[name] = { type: 'boolean' }));
  values.forEach(name => (flags[name] = { type: 'string' }));
  if (takesRules) {
    flags.preset = { type: 'string' };
    for (const name of RULE_NAMES) {
      const isSwitch = OPTIONS[name].type.startsWith('boolean');
      flags[kebabCase(name)] = { type: isSwitch ? 'boolean' : 'string' };
      flags[`no-${kebabCase(name)}`] = { type: 'boolean' };
    }
    for (const [name, [, short]] of Object.entries(NB_CLEAN_FLAGS)) {
      flags[name] = short ? { type: 'boolean', short } : { type: 'string' };
    }
  }
  return flags;
}

interface IToken {
  readonly kind: string;
  readonly value?: string;
}

interface IFlagToken extends IToken {
  readonly name: string;
  readonly rawName: string;
  readonly inlineValue?: boolean;
}

// Node's strict mode checks the same, but with messages for the program's author.
function checked(token: IFlagToken, flags: Flags): IFlagToken {
  const { name, rawName, value, inlineValue } = token;
  if (!Object.hasOwn(flags, name)) {
    const meant = closestName(name, Object.keys(flags));
    throw usage(
      `unknown flag ${rawName}${meant ? `; did you mean --${meant}?` : ''}`
    );
  }
  if (flags[name].type === 'boolean') {
    if (value !== undefined) {
      throw usage(`${rawName} takes no value`);
    }
  } else if (!value || (!inlineValue && value.startsWith('-'))) {
    throw usage(`${rawName} needs a value`);
  }
  return token;
}

/** In nb-clean 4, fields follow `-m`; in 5, paths do. Fields are those that `--` ends. */
function fieldsAfter(tokens: IToken[], at: number, syntax: ISyntax): string[] {
  const words: string[] = [];
  while (tokens[++at]?.kind === 'positional') {
    words.push(tokens[at].value ?? '');
  }
  const areFields =
    !syntax.takesPaths || tokens[at]?.kind === 'option-terminator';
  return areFields && !words.some(word => /\.ipynb$/i.test(word)) ? words : [];
}

function setRule(raw: JsonObject, flag: string, value?: string): void {
  const isNegated = flag.startsWith('no-');
  const key = isNegated ? flag.slice(3) : flag;
  const name =
    RULE_NAMES.find(name => kebabCase(name) === key) ?? NB_CLEAN_FLAGS[key][0];
  const { type, default: standard } = OPTIONS[name];
  const previous = raw[kebabCase(name)];
  let next: unknown = value ?? true;
  if (isNegated) {
    next = type === 'boolean' ? false : standard;
  } else if (value !== undefined && type !== 'size') {
    next = [...(Array.isArray(previous) ? previous : []), value];
  }
  if (previous !== undefined && typeof previous !== typeof next) {
    throw usage(`--${flag} contradicts an earlier flag`);
  }
  raw[kebabCase(name)] = next;
}

function parseRules(raw: JsonObject, preset?: string): IRuleFlags {
  return asUsage(() => {
    const layer = parseOptions(raw, {
      file: '',
      prefix: '--',
      spell: kebabCase
    });
    const spell = (name: string): string => `--${kebabCase(name)}`;
    return { layer, preset: parsePreset(preset, layer, '', spell) };
  });
}

function asUsage<T>(parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    throw error instanceof OptionError
      ? usage(`${error.key} ${error.problem}`)
      : error;
  }
}
