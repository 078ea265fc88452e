// The git settings that define the filter, the diff and the merge.
import fs from 'node:fs';
import path from 'node:path';
import {
  parseArguments,
  parseSizeFlag,
  ruleArguments,
  type IArguments,
  type ISyntax
} from '../arguments';
import { Exit } from '../failure';
import type { IRuleFlags } from '../project';
import { joinWords, splitWords } from '../words';
import type { Git } from './git';
import { RESCUE_SCRIPT } from './rescue';

export const DRIVER = 'nbscribe';
const PROCESS_KEY = `filter.${DRIVER}.process`;
export const MERGE_KEY = `merge.${DRIVER}.driver`;
/** The merge driver for the ancestors of a criss-cross merge, where no side is favoured. */
export const ANCESTORS_DRIVER = `${DRIVER}-ancestors`;
export const REQUIRED_KEY = `filter.${DRIVER}.required`;

// Where this is set, Node loads every certificate at its start, which doubles that.
const NO_CERTIFICATES = 'NODE_EXTRA_CA_CERTS= ';
const RESCUE_KEY = `filter.${DRIVER}.rescue`;
const START = `start() { test -x "$1" && test -f "$2" || eval "$(git config ${RESCUE_KEY})"; ${NO_CERTIFICATES}exec "$@"; }; start `;

/**
 * Follows the merge driver, for when that could not start or was killed. Git would take this for
 * a conflict, in a file that has only our side. It fails the whole merge if the result is
 * missing, and newer versions also for a code above 128.
 */
const FAIL_MERGE = `status=$?; case $status in ${Exit.unavailable}|1??) rm -f %A; printf 'nbscribe: %%s cannot be merged, as nbscribe did not run. Mend that, and try again.\\n' %P >&2; exit 129;; esac; exit $status`;

/** The flags that `add-filter` passes on to the filter. */
export const FILTER_SYNTAX = {
  values: ['store-limit'],
  takesRules: true
} satisfies ISyntax;

export interface IFilterFlags {
  readonly rules: IRuleFlags;
  readonly storeLimit?: number;
}

export function filterFlags({ rules, values }: IArguments): IFilterFlags {
  const limit = values.get('store-limit');
  return {
    rules,
    storeLimit:
      limit === undefined ? undefined : parseSizeFlag('store-limit', limit)
  };
}

export function filterArguments({ rules, storeLimit }: IFilterFlags): string[] {
  const limit = storeLimit === undefined ? [] : [`--store-limit=${storeLimit}`];
  return [...ruleArguments(rules), ...limit];
}

/** Settings that start this very Node and program, so that they need no PATH and no Python. */
export function driverSettings(flags: IFilterFlags): Record<string, string> {
  const program = [process.execPath, fs.realpathSync(process.argv[1])].map(
    file => file.replaceAll(path.sep, '/')
  );
  const command = (...words: string[]): string =>
    START + joinWords([...program, ...words]);
  const merge = (...words: string[]): string =>
    `(${command('merge', ...words).replaceAll('%', '%%')} --name=%P -- %O %A %B); ${FAIL_MERGE}`;
  const rules = ruleArguments(flags.rules);
  // Each comes before the settings that refer to it.
  return {
    [REQUIRED_KEY]: 'true',
    [RESCUE_KEY]: RESCUE_SCRIPT,
    // For clients that know no `process`. Git expands each % in this one.
    [`filter.${DRIVER}.clean`]: `${command('clean', ...rules).replaceAll('%', '%%')} --stdin-filename=%f`,
    [PROCESS_KEY]: command('filter-process', ...filterArguments(flags)),
    [`diff.${DRIVER}.textconv`]: command('textconv', ...rules, '--'),
    [`merge.${ANCESTORS_DRIVER}.driver`]: merge(),
    [`merge.${DRIVER}.recursive`]: ANCESTORS_DRIVER,
    [`merge.${DRIVER}.name`]: 'nbscribe, which merges notebooks cell by cell',
    [MERGE_KEY]: merge('--driver')
  };
}

export interface IInstalled {
  /** `local`, `global` and so on. */
  readonly scope: string;
  readonly command: string;
  /** Whether it looks for Node and nbscribe when they have moved. */
  readonly hasRescue?: boolean;
  /** Its Node and its program, and its flags; absent if `add-filter` did not write it. */
  readonly parsed?: IFilterFlags & { readonly files: readonly string[] };
}

/** The filter that git would run; the inverse of `driverSettings`. */
export function installedDriver(git: Git): IInstalled | undefined {
  const [scope, command] =
    git.config('--show-scope', PROCESS_KEY)?.split('\0') ?? [];
  if (!command) {
    return undefined;
  }
  const hasRescue = command.startsWith(START);
  const prefix = hasRescue ? START : NO_CERTIFICATES;
  const words = splitWords(command.slice(prefix.length));
  if (words[2] !== 'filter-process' || prefix + joinWords(words) !== command) {
    return { scope, command };
  }
  try {
    const flags = filterFlags(parseArguments(words.slice(3), FILTER_SYNTAX));
    const parsed = { ...flags, files: words.slice(0, 2) };
    return { scope, command: joinWords(words), hasRescue, parsed };
  } catch {
    return { scope, command };
  }
}

/** The rules of the installed filter, as far as these flags do not override them. */
export function withInstalledFlags(git: Git, flags: IRuleFlags): IRuleFlags {
  const installed = installedDriver(git)?.parsed?.rules;
  return {
    layer: { ...installed?.layer, ...flags.layer },
    preset: flags.preset ?? installed?.preset
  };
}
