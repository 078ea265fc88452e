// Who merges and diffs notebooks: nbscribe, unless another tool does and the user has not asked.
import { ANY_NOTEBOOK, hasOurLine, type Attribute } from './attributes';
import { reinstallation, type IProblem } from './diagnose';
import { DRIVER, MERGE_KEY, type IInstalled } from './driver';
import type { Git } from './git';
import { SAMPLES, type Repository } from './repository';

/** The attributes that `add-filter --merge-driver` and `--diff-driver` take from another tool. */
export const OPTIONAL = ['merge', 'diff'] as const;

const NBDIME = 'jupyternotebook';

const OFFERS = {
  merge: 'nbscribe can merge them cell by cell.',
  diff: 'nbscribe can show just what is committed, with cells as text.'
};

export function switchFor(name: Attribute): string {
  return `${name}-driver`;
}

/** Whether our line should set an attribute. A driver such as nbdime's may have all notebooks. */
export function isFree(
  name: Attribute,
  git: Git,
  repository?: Repository
): boolean {
  return (
    name === 'filter' ||
    (git.config('--get-regexp', `^${name}\\.${NBDIME}\\.`) === undefined &&
      (!repository ||
        (['unspecified', DRIVER].includes(git.attribute(name, SAMPLES)[1]) &&
          repository.claims.of(name, SAMPLES).includes(DRIVER))))
  );
}

/** The driver that git would use for most notebooks. */
export function driverOf(name: Attribute, git: Git): string {
  const [driver] = git.attribute(name, [ANY_NOTEBOOK]);
  const isMissing =
    name === 'merge' && driver === DRIVER && !git.config(MERGE_KEY);
  return isMissing || ['unspecified', 'set', 'unset'].includes(driver)
    ? 'none'
    : driver;
}

/** How to get the merge and the diff, where git does not use them. */
export function adviseOnDrivers(
  repository: Repository,
  installed: IInstalled
): IProblem[] {
  const { git, places } = repository;
  const where = [
    ...(installed.scope === 'global' ? ['--global'] : []),
    ...(hasOurLine(places.committed) ? ['--gitattributes'] : [])
  ];
  return OPTIONAL.flatMap(name => {
    const driver = driverOf(name, git);
    if (driver === DRIVER) {
      return [];
    }
    // Only a repository's own attributes are sure to outrank the other tool's.
    const flags = isFree(name, git, repository)
      ? where
      : [`--${switchFor(name)}`];
    return {
      text: `${describe(name, driver)} ${OFFERS[name]}`,
      remedy: reinstallation(installed, ...flags)
    };
  });
}

function describe(name: Attribute, driver: string): string {
  if (driver === 'none') {
    return name === 'merge'
      ? 'Git merges notebooks as lines of JSON, which can leave a file that does not open.'
      : 'git diff does not show notebooks as text.';
  }
  const tool = driver === NBDIME ? 'nbdime' : `the driver ${driver}`;
  return name === 'merge'
    ? `Git merges notebooks with ${tool}.`
    : `git diff compares notebooks with ${tool}. Git hands it notebooks as a checkout would write them, so it shows the outputs that the filter has restored, even between two clean commits.`;
}
