import { ANY_NOTEBOOK } from './attributes';
import { allNotebooks, Index } from './blobs';
import { Claims } from './claims';
import { DRIVER } from './driver';
import type { Git } from './git';
import { Places } from './places';

/** Names that stand for the notebooks yet to be made. */
export const SAMPLES = [ANY_NOTEBOOK, `any folder/${ANY_NOTEBOOK}`];

/** What installing and `status` need to know of a repository. */
export class Repository {
  readonly places: Places;
  readonly claims: Claims;
  /** Tracked or not. */
  readonly notebooks: readonly string[];

  /** @param git Runs at the worktree's root. */
  constructor(readonly git: Git) {
    const gitFolder = git.gitFolder();
    this.places = new Places(git, gitFolder);
    this.claims = new Claims(git, this.places, new Index(git, gitFolder));
    this.notebooks = allNotebooks(git);
  }

  /** The filter of each of these notebooks: the one that git names, unless that gives way. */
  filtersOf(files: readonly string[]): string[] {
    const claimed = this.claims.of('filter', files);
    return this.git
      .attribute('filter', files)
      .map((named, at) => (named === DRIVER ? claimed[at] : named));
  }
}
