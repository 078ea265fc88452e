import fs from 'node:fs';
import { usage, type IArguments } from '../arguments';
import { Exit, Failure } from '../failure';
import {
  addOurLine,
  addTakeover,
  ANY_NOTEBOOK,
  ATTRIBUTES,
  hasOurLine,
  ourLine,
  removeOurLine,
  removeTakeover
} from '../git/attributes';
import { adviseOnNotebooks, describeOthers, sayNotes } from '../git/advice';
import { isDriver } from '../git/claims';
import { noteInstallation } from '../git/commits';
import { diagnose } from '../git/diagnose';
import {
  ANCESTORS_DRIVER,
  DRIVER,
  driverSettings,
  FILTER_SYNTAX,
  filterFlags,
  installedDriver
} from '../git/driver';
import { Git, isInRepository, withEmptyRepository } from '../git/git';
import {
  adviseOnDrivers,
  isFree,
  OPTIONAL,
  switchFor
} from '../git/otherdrivers';
import { globalAttributes, Places } from '../git/places';
import { filteredNotebooks, runFilter } from '../git/refresh';
import { Repository, SAMPLES } from '../git/repository';
import { Store } from '../git/store';
import { say, warn } from '../io/terminal';
import { Rulebook } from '../project';
import type { ICommand } from './command';

type Place = 'local' | 'committed' | 'global';

const SWITCHES = ['global', 'gitattributes'];

export const addFilter: ICommand = {
  ...FILTER_SYNTAX,
  switches: [...SWITCHES, ...OPTIONAL.map(switchFor)],
  help: `Usage: nbscribe add-filter [FLAGS]

Make git store clean notebooks, while your files keep their outputs, also across
pull, checkout, stash and rebase. Git then also merges notebooks cell by cell,
and shows their cells as text in diffs. Run it again to change the flags.

  --global            For all of your repositories
  --gitattributes     Name the filter in .gitattributes, for you to commit
  --merge-driver      Merge notebooks even if another tool, such as nbdime, does
  --diff-driver       The same for git diff
  --store-limit SIZE  Keep at most this much for restoring outputs (1GB)`,

  run(args) {
    const flags = filterFlags(args);
    const { git, scope, place } = target(args);
    const repository = place === 'global' ? undefined : new Repository(git);
    if (repository) {
      new Rulebook(flags.rules).projectFile(git.folder);
      checkRoom(repository);
    }
    const [previous] = repository?.filtersOf([ANY_NOTEBOOK]) ?? [];
    const line = ourLine(
      ATTRIBUTES.filter(name => isFree(name, git, repository))
    );
    if (scope === '--local' && !installedDriver(git)) {
      noteInstallation(git);
    }
    for (const [key, value] of Object.entries(driverSettings(flags))) {
      git.run(['config', scope, '--replace-all', key, value]);
    }
    const file = repository
      ? addToRepository(repository, place, line)
      : addGlobally(git, line);
    const taken = OPTIONAL.filter(name => args.switches.has(switchFor(name)));
    if (taken.length > 0) {
      addTakeover(place === 'local' ? repository!.places.local : file, taken);
    }
    say(
      `Added the filter to git's ${scope.slice(2)} configuration and to ${file}.`
    );
    if (!repository) {
      return Exit.ok;
    }
    if (place === 'committed') {
      say(
        'Commit that file. In each clone, run: nbscribe add-filter --gitattributes'
      );
    }
    return takeOver(repository, previous);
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
    const places = place === 'global' ? undefined : new Places(git);
    const removeFrom = (file: string): boolean =>
      [removeOurLine(file), removeTakeover(file)].includes(true);
    const removed = [
      scope === '--global'
        ? removeFrom(globalAttributes(git))
        : places && [removeFrom(places.local), places.removeLowered()],
      places && place === 'committed' && removeFrom(places.committed)
    ].flat();
    const sections = ATTRIBUTES.map(name => `${name}.${DRIVER}`);
    for (const section of [...sections, `merge.${ANCESTORS_DRIVER}`]) {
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
    if (places) {
      sayWhatRemains(git, places);
    }
    return Exit.ok;
  }
};

function target({ switches }: IArguments): {
  git: Git;
  scope: string;
  place: Place;
} {
  new Git().checkVersion();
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

/** @throws A `Failure` if every notebook has another filter or an exemption. */
function checkRoom({ claims, notebooks }: Repository): void {
  const filters = claims.of('filter', [...SAMPLES, ...notebooks]);
  if (filters.includes(DRIVER)) {
    return;
  }
  const [filter] = filters;
  const remedy = 'To use nbscribe, first remove that line from the attributes.';
  throw new Failure(
    Exit.configuration,
    filter === 'lfs'
      ? 'notebooks here are stored with Git LFS, and git runs only one filter on a file. First run: git lfs untrack "*.ipynb"'
      : isDriver(filter)
        ? `all notebooks here go through the filter ${filter}, and git runs only one on a file. ${remedy}`
        : `all notebooks here are exempt from filters. ${remedy}`
  );
}

function addToRepository(
  { git, claims, places }: Repository,
  place: Place,
  line: string
): string {
  // Each folder with attributes counts, whether or not it has notebooks yet.
  const flags = ['-z', '--cached', '--others', '--exclude-standard'];
  const files = git.fields(['ls-files', ...flags, '--', '*.gitattributes']);
  if (place === 'local') {
    return claims.placeLocally(line, files);
  }
  addOurLine(places.committed, line);
  claims.giveWay(files);
  return places.committed;
}

function addGlobally(git: Git, line: string): string {
  const file = globalAttributes(git);
  addOurLine(file, line);
  const filters = withEmptyRepository({}, empty =>
    empty.attribute('filter', SAMPLES)
  );
  if (!filters.includes(DRIVER)) {
    throw new Failure(
      Exit.configuration,
      isDriver(filters[0])
        ? `${file} gives all notebooks to the filter ${filters[0]}, and git runs only one on a file`
        : `git does not apply the line in ${file}, so outputs would get committed. Check: git config --global core.attributesFile`
    );
  }
  return file;
}

/** Check that the filter is in force, and show it the outputs that notebooks have now. */
function takeOver(repository: Repository, previous: string): number {
  const { git } = repository;
  const { installed, problems } = diagnose(git, repository);
  if (problems.length > 0) {
    problems.forEach(({ text, remedy }) => warn(`${text}\n  ${remedy}`));
    return Exit.configuration;
  }
  if (
    isDriver(previous) &&
    previous !== repository.filtersOf([ANY_NOTEBOOK])[0]
  ) {
    say(
      `It takes the place of the filter ${previous}, whose settings were left as they are.`
    );
  }
  // Git would overwrite a file that it believes unchanged without showing it to the filter.
  runFilter(
    git,
    filteredNotebooks(git, []).map(({ file }) => file)
  );
  describeOthers(repository).forEach(line => say(line));
  sayNotes([
    ...adviseOnNotebooks(repository, installed),
    ...(installed ? adviseOnDrivers(repository, installed) : [])
  ]);
  return Exit.ok;
}

function sayWhatRemains(git: Git, { committed }: Places): void {
  if (hasOurLine(committed)) {
    say(`${committed} still names it; --gitattributes removes that line.`);
  }
  const { folder } = new Store(git.gitFolder());
  if (fs.existsSync(folder)) {
    say(`Kept outputs remain in ${folder}, which you may delete.`);
  }
}
