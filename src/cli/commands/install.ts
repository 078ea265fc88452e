import fs from 'node:fs';
import { usage, type IArguments } from '../arguments';
import { Exit, Failure } from '../failure';
import {
  addOurLine,
  ANY_NOTEBOOK,
  attributesFile,
  hasOurLine,
  removeOurLine,
  type Place
} from '../git/attributes';
import { diagnose } from '../git/diagnose';
import {
  DRIVER,
  driverSettings,
  FILTER_SYNTAX,
  filterFlags,
  installedDriver
} from '../git/driver';
import { Git, isInRepository } from '../git/git';
import { filteredNotebooks, runFilter } from '../git/refresh';
import { Store } from '../git/store';
import { say, warn } from '../io/terminal';
import { Rulebook } from '../project';
import type { ICommand } from './command';

const SWITCHES = ['global', 'gitattributes'];

export const addFilter: ICommand = {
  ...FILTER_SYNTAX,
  switches: SWITCHES,
  help: `Usage: nbscribe add-filter [FLAGS]

Make git store clean notebooks, while your files keep their outputs, also across
pull, checkout, stash and rebase. Run it again to change the flags.

  --global            For all of your repositories
  --gitattributes     Name the filter in .gitattributes, for you to commit
  --store-limit SIZE  Keep at most this much for restoring outputs (1GB)`,

  run(args) {
    const flags = filterFlags(args);
    const { git, scope, place } = target(args);
    const file = attributesFile(git, place);
    let withDiff = git.config('diff.jupyternotebook.command') === undefined;
    let previous = 'unspecified';
    if (place !== 'global') {
      new Rulebook(flags.rules).projectFile(git.folder);
      [previous] = git.attribute('filter', [ANY_NOTEBOOK]);
      withDiff &&= ['unspecified', DRIVER].includes(
        git.attribute('diff', [ANY_NOTEBOOK])[0]
      );
    }
    if (previous === 'lfs') {
      throw new Failure(
        Exit.configuration,
        'notebooks here are stored with Git LFS, and git runs only one filter on a file. First run: git lfs untrack "*.ipynb"'
      );
    }
    for (const [key, value] of Object.entries(driverSettings(flags))) {
      git.run(['config', scope, '--replace-all', key, value]);
    }
    addOurLine(file, withDiff);
    say(
      `Added the filter to git's ${scope.slice(2)} configuration and to ${file}.`
    );
    if (place === 'global') {
      return Exit.ok;
    }
    if (place === 'committed') {
      say(
        'Commit that file. In each clone, run: nbscribe add-filter --gitattributes'
      );
    }
    return takeOver(git, previous);
  }
};

export const removeFilter: ICommand = {
  switches: SWITCHES,
  help: `Usage: nbscribe remove-filter [FLAGS]

Undo add-filter. Notebooks, and other tools' settings, stay as they are.

  --global         Undo add-filter --global
  --gitattributes  Remove the line in .gitattributes too`,

  run(args) {
    const { git, scope, place } = target(args);
    const places: Place[] = [scope === '--global' ? 'global' : 'local', place];
    const removed = places.map(each =>
      removeOurLine(attributesFile(git, each))
    );
    for (const section of [`filter.${DRIVER}`, `diff.${DRIVER}`]) {
      if (git.config(scope, '--get-regexp', `^${section}\\.`) !== undefined) {
        git.run(['config', scope, '--remove-section', section]);
        removed.push(true);
      }
    }
    const where = `git's ${scope.slice(2)} configuration`;
    say(
      removed.includes(true)
        ? `Removed the filter from ${where}.`
        : `The filter is not in ${where}.`
    );
    const remaining = installedDriver(git);
    if (remaining) {
      say(`It remains in the ${remaining.scope} configuration.`);
    }
    if (place !== 'global') {
      sayWhatRemains(git);
    }
    return Exit.ok;
  }
};

function target({ switches }: IArguments): {
  git: Git;
  scope: string;
  place: Place;
} {
  const isGlobal = switches.has('global');
  const scope = isGlobal ? '--global' : '--local';
  if (!switches.has('gitattributes')) {
    return isGlobal
      ? { git: new Git(), scope, place: 'global' }
      : { git: new Git(new Git().root()), scope, place: 'local' };
  }
  if (isGlobal && !isInRepository('.')) {
    throw usage('--gitattributes needs a repository');
  }
  return { git: new Git(new Git().root()), scope, place: 'committed' };
}

/** Check that the filter is in force, and show it the outputs that notebooks have now. */
function takeOver(git: Git, previous: string): number {
  const { problems } = diagnose(git);
  if (problems.length > 0) {
    problems.forEach(({ text, remedy }) => warn(`${text}\n  ${remedy}`));
    return Exit.configuration;
  }
  if (!['unspecified', 'unset', DRIVER].includes(previous)) {
    say(
      `It takes the place of the filter ${previous}, whose settings were left as they are.`
    );
  }
  // Git would overwrite a file that it believes unchanged without showing it to the filter.
  runFilter(
    git,
    filteredNotebooks(git, []).map(({ file }) => file)
  );
  return Exit.ok;
}

function sayWhatRemains(git: Git): void {
  const committed = attributesFile(git, 'committed');
  if (hasOurLine(committed)) {
    say(`${committed} still names it; --gitattributes removes that line.`);
  }
  const { folder } = new Store(git.gitFolder());
  if (fs.existsSync(folder)) {
    say(`Kept outputs remain in ${folder}, which you may delete.`);
  }
}
