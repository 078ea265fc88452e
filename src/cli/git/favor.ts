// `-X ours` and `-X theirs`, which git does not pass on to a merge driver.
import fs from 'node:fs';
import path from 'node:path';
import type { Side } from '../../core/align/conflicts';
import type { Git } from './git';
import { VERB } from './mergesides';
import { gitCommandLine } from './purpose';

/** For where git's command line is hidden, as in `git -c nbscribe.favor=ours merge`. */
export const FAVOR_KEY = 'nbscribe.favor';

/** The flags of merge, rebase, cherry-pick and revert whose value is the next word. */
const TAKES_VALUE = /^(-[a-zA-Z]*[mF]|--message|--file|--into-name)$/;

const NOTES_OF_OPTIONS = new Map([
  ['rebase', 'rebase-merge/strategy_opts'],
  ['cherry-pick', 'sequencer/opts'],
  ['revert', 'sequencer/opts']
]);

/** The side that the running git command wants kept wherever the two conflict. */
export function favoredSide(git: Git): Side | undefined {
  const words = gitCommandLine();
  const verb = words.find(word => VERB.test(word));
  // Git favours no side for uncommitted edits, not even those of a merge's own autostash.
  if (verb && !['merge', ...NOTES_OF_OPTIONS.keys()].includes(verb)) {
    return undefined;
  }
  // As in git, the last one counts.
  return [
    ...(verb === 'merge'
      ? optionsIn(optionsOfBranch(git))
      : optionsOfSequence(git, verb)),
    ...optionsIn(words),
    git.config(FAVOR_KEY)
  ].findLast(option => option === 'ours' || option === 'theirs');
}

function optionsIn(words: readonly string[]): string[] {
  const options: string[] = [];
  for (let at = 0; at < words.length && words[at] !== '--'; at++) {
    const [flag, value] =
      /^(?:-[eiknqv]*X|--strategy-o[a-z]*=?)(.*)$/.exec(words[at]) ?? [];
    if (flag) {
      options.push(value || words[++at]);
    } else if (TAKES_VALUE.test(words[at])) {
      at++;
    }
  }
  return options;
}

function optionsOfBranch(git: Git): string[] {
  const branch = git.try(['symbolic-ref', '--short', 'HEAD']).stdout.trim();
  const options = git.config(`branch.${branch}.mergeOptions`) ?? '';
  return options.replace(/["']/g, '').split(/\s+/);
}

/** A rebase, or a series of picks, notes its options for when it goes on after a stop. */
function optionsOfSequence(git: Git, verb = ''): string[] {
  const name = NOTES_OF_OPTIONS.get(verb);
  const file = name && path.join(git.gitFolder(), name);
  return file && fs.existsSync(file)
    ? (fs.readFileSync(file, 'utf8').match(/\b(ours|theirs)\b/g) ?? [])
    : [];
}
