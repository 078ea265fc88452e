// What is worth telling the user of a repository in which the filter works.
import { hasOurLine } from './attributes';
import { isDriver } from './claims';
import { reinstallation, type IProblem } from './diagnose';
import { DRIVER, type IInstalled } from './driver';
import type { Repository } from './repository';

const MAX_LISTED = 20;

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

export function advise(
  repository: Repository,
  installed: IInstalled
): IProblem[] {
  const scope = installed.scope === 'global' ? ['--global'] : [];
  const notes = outranked(repository, installed, scope);
  if (installed.parsed && !installed.hasRescue) {
    notes.push({
      text: 'An earlier nbscribe installed the filter, which would not find Node or nbscribe again if they moved.',
      remedy: reinstallation(installed, ...scope)
    });
  }
  return notes;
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
