// What is worth telling the user of a repository in which the filter works.
import { say } from '../io/terminal';
import { hasOurLine } from './attributes';
import { isDriver } from './claims';
import { reinstallation, type IProblem } from './diagnose';
import { DRIVER, type IInstalled } from './driver';
import { adviseOnDrivers } from './otherdrivers';
import type { Repository } from './repository';
import { survey, type ISurvey } from './survey';
import { outdatedSections } from './upgrade';

const MAX_LISTED = 20;

const CLEAN_STAGED =
  'To stage clean versions, and leave your files as they are, run: nbscribe clean --staged';

const NOTES: Record<keyof ISurvey, IProblem> = {
  broken: {
    text: "Git's own merge has left conflict markers in the JSON of these notebooks:",
    remedy: 'To merge one again, cell by cell, run: git checkout -m FILE'
  },
  stagedWithOutputs: {
    text: 'These notebooks are staged with outputs, as by a client that runs no filter:',
    remedy: CLEAN_STAGED
  },
  withOutputs: {
    text: 'These notebooks were committed with outputs. Git may call them modified:',
    remedy: CLEAN_STAGED
  },
  leaks: {
    text: 'These commits stored outputs that the rules remove, as a client that runs no filter does:',
    remedy:
      'To see them, run: git show COMMIT. They stay in the history unless you rewrite it.'
  },
  unclean: {
    text: 'These notebooks were committed with something else that the rules remove. Git may call them modified:',
    remedy: CLEAN_STAGED
  },
  rerun: {
    text: 'Git calls these notebooks modified, with an empty diff, only because their size has changed:',
    remedy: 'Run: nbscribe refresh'
  },
  waiting: {
    text: 'A checkout could not put back the cells that the rules had removed from these notebooks. They are kept:',
    remedy: 'Under rules that remove those cells, run: nbscribe restore FILE'
  },
  churning: {
    text: 'These notebooks have metadata that differs from run to run, or from machine to machine:',
    remedy:
      'To keep it out of git, set normalize-metadata = true in the project file, or give add-filter --normalize-metadata.'
  }
};

/** Lines that name the notebooks which nbscribe leaves alone. */
export function describeOthers(repository: Repository): string[] {
  const { notebooks } = repository;
  const lines = repository.filtersOf(notebooks).flatMap((filter, at) => {
    const reason = isDriver(filter) ? `has the filter ${filter}` : 'is exempt';
    return filter === DRIVER ? [] : `${notebooks[at]} ${reason}`;
  });
  return lines.length > 0
    ? [`Not filtered, so stored with outputs:${listed(lines)}`]
    : [];
}

export function sayNotes(notes: readonly IProblem[]): void {
  notes.forEach(({ text, remedy }) => say(`\nNote: ${text}\n  ${remedy}`));
}

export function advise(
  repository: Repository,
  installed: IInstalled
): IProblem[] {
  const scope = installed.scope === 'global' ? ['--global'] : [];
  const notes = [
    ...adviseOnNotebooks(repository, installed),
    ...outranked(repository, installed, scope),
    ...adviseOnDrivers(repository, installed)
  ];
  if (outdatedSections(repository.git, installed).length > 0) {
    notes.push({
      text: 'An earlier nbscribe installed the filter, which would not fail safely if Node or nbscribe moved.',
      remedy: reinstallation(installed, ...scope)
    });
  }
  return notes;
}

/** What committed notebooks and their files hold that the user should know of. */
export function adviseOnNotebooks(
  repository: Repository,
  installed?: IInstalled
): IProblem[] {
  const found = survey(repository, installed?.parsed?.rules ?? { layer: {} });
  return Object.entries(NOTES).flatMap(([name, { text, remedy }]) => {
    const files = found[name as keyof ISurvey];
    return files.length > 0 ? { text: text + listed(files), remedy } : [];
  });
}

function outranked(
  repository: Repository,
  installed: IInstalled,
  scope: string[]
): IProblem[] {
  const { git, notebooks, places } = repository;
  const named = git.attribute('filter', notebooks);
  const filters = repository.filtersOf(notebooks);
  const files = notebooks.filter((_, at) => named[at] !== filters[at]);
  const where = hasOurLine(places.committed) ? ['--gitattributes'] : [];
  const remedy = reinstallation(installed, ...scope, ...where);
  const note = {
    text: `nbscribe's line outranks another. The filter follows the other line, but tools such as git-crypt do not see it for:${listed(files)}`,
    remedy: places.canLower()
      ? remedy
      : `Remove the line of any other notebook cleaner from the attributes, and any core.attributesFile from this repository's configuration. ${remedy}`
  };
  return files.length > 0 ? [note] : [];
}

function listed(lines: readonly string[]): string {
  const more = lines.length - MAX_LISTED;
  return [
    ...lines.slice(0, MAX_LISTED),
    ...(more > 0 ? [`and ${more} more`] : [])
  ]
    .map(line => `\n    ${line}`)
    .join('');
}
