import path from 'node:path';
import {
  kebabCase,
  OPTION_NAMES,
  OPTIONS,
  type OptionName
} from '../../core/scrub/options';
import { Exit, toFailure } from '../failure';
import { advise, describeOthers, sayNotes } from '../git/advice';
import { ANY_NOTEBOOK, hasOurLine } from '../git/attributes';
import { indexedNotebooks } from '../git/blobs';
import { diagnose, type IProblem } from '../git/diagnose';
import { Git, isInRepository } from '../git/git';
import { driverOf } from '../git/otherdrivers';
import { globalAttributes } from '../git/places';
import { DEFAULT_STORE_LIMIT } from '../git/prune';
import { Repository } from '../git/repository';
import { CLEARED_SUFFIX, entriesIn, Store, VERSION_SUFFIX } from '../git/store';
import { plural, say } from '../io/terminal';
import { Rulebook } from '../project';
import type { ICommand } from './command';

export const status: ICommand = {
  help: `Usage: nbscribe status

Show how the git filter is installed, which rules apply in this folder and where
they come from, and how to mend what is broken.
Exit with 1 if the filter is not installed, and with 78 if something is broken.`,

  run() {
    const isRepository = isInRepository('.');
    const git = new Git(isRepository ? new Git().root() : '.');
    git.checkVersion();
    const repository = isRepository ? new Repository(git) : undefined;
    const { installed, problems: found } = diagnose(git, repository);
    const rulebook = new Rulebook(installed?.parsed?.rules ?? { layer: {} });
    row('Repository', isRepository ? git.folder : 'none here');
    row(
      'Filter',
      installed
        ? `installed in git's ${installed.scope} configuration`
        : 'not installed; to install it, run: nbscribe add-filter'
    );
    if (installed) {
      row('Command', installed.command);
    }
    const { local, lowered, committed, user } = repository?.places ?? {
      user: globalAttributes(git)
    };
    for (const file of [local, lowered, committed, user]) {
      if (file && hasOurLine(file)) {
        row('Attributes', file);
      }
    }
    if (repository && installed) {
      const limit = installed.parsed?.storeLimit ?? DEFAULT_STORE_LIMIT;
      showRepository(repository, limit);
    }
    const mistakes = showRules(rulebook);
    // A mistake in the project file fails the filter too, and installing again would not help.
    const problems = [
      ...mistakes,
      ...found.filter(
        ({ text }) => !mistakes.some(mistake => text.endsWith(mistake.text))
      )
    ];
    problems.forEach(({ text, remedy }) =>
      say(`\nProblem: ${text}\n  ${remedy}`)
    );
    if (problems.length > 0) {
      return Exit.configuration;
    }
    if (repository && installed) {
      sayNotes(advise(repository, installed));
    }
    return installed ? Exit.ok : Exit.dirty;
  }
};

function row(label: string, text: string): void {
  say(`${`${label}:`.padEnd(14)}${text}`);
}

function showRepository(repository: Repository, limit: number): void {
  const { git } = repository;
  row('Notebooks', `${indexedNotebooks(git, []).length} tracked`);
  describeOthers(repository).forEach(line => say(line));
  row('Diff driver', driverOf('diff', git));
  row('Merge driver', driverOf('merge', git));
  const store = new Store(git.gitFolder());
  const versions = store
    .folders()
    .flatMap(folder => entriesIn(folder, VERSION_SUFFIX, CLEARED_SUFFIX));
  const size = versions.reduce((sum, entry) => sum + entry.size, 0);
  const megabytes = (bytes: number): string =>
    `${Number((bytes / 1e6).toFixed(2))} MB`;
  row(
    'Kept outputs',
    `${plural(versions.length, 'version')}, ${megabytes(size)} of ${megabytes(limit)}, in ${store.folder}`
  );
}

function showRules(rulebook: Rulebook): IProblem[] {
  const { layer, preset } = rulebook.flags;
  let project, options;
  try {
    project = rulebook.projectFile('.');
    options = rulebook.rulesFor(ANY_NOTEBOOK).options;
  } catch (error) {
    const remedy = 'Correct that file. Until then, git refuses notebooks.';
    return [{ text: toFailure(error).message, remedy }];
  }
  const fromProject = rulebook.projectLayer('.');
  const sourceOf = (name: OptionName): string => {
    if (name in layer) {
      return 'flag of the filter';
    }
    return project && name in fromProject
      ? path.relative('.', project.file)
      : 'default';
  };
  row('Project file', project?.file ?? 'none');
  row(
    'Rules',
    preset
      ? `those of ${preset}, with`
      : "these, unless a notebook's metadata says otherwise"
  );
  for (const name of OPTION_NAMES.filter(name => !OPTIONS[name].editorOnly)) {
    const setting = `${kebabCase(name)} = ${JSON.stringify(options[name])}`;
    say(`  ${setting.padEnd(36)} ${sourceOf(name)}`);
  }
  return [];
}
