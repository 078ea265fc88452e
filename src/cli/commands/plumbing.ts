// The filter that git runs.
import fs from 'node:fs';
import { Exit, toFailure } from '../failure';
import { Index } from '../git/blobs';
import { Claims } from '../git/claims';
import { DRIVER, FILTER_SYNTAX, filterFlags } from '../git/driver';
import { Filter } from '../git/filter';
import { Git } from '../git/git';
import { handOver } from '../git/handover';
import { Keeper } from '../git/keeper';
import { Places } from '../git/places';
import { serve, type Handler } from '../git/protocol';
import { DEFAULT_STORE_LIMIT } from '../git/prune';
import { Purposes } from '../git/purpose';
import { upgradeSettings } from '../git/upgrade';
import { warn } from '../io/terminal';
import type { ICommand } from './command';

export const filterProcess: ICommand = {
  ...FILTER_SYNTAX,
  help: `Usage: nbscribe filter-process [FLAGS]

Speak git's long-running filter protocol. add-filter tells git to run this.`,

  run(args) {
    const { rules, storeLimit = DEFAULT_STORE_LIMIT } = filterFlags(args);
    const git = new Git('.', { 'core.fsmonitor': '' });
    const gitFolder = findGitFolder(git);
    const index = new Index(git, gitFolder);
    // While git writes one notebook, others that it is about to write are missing too.
    const asked = new Set<string>();
    const keeper = new Keeper(
      gitFolder,
      storeLimit,
      (from, to) => !asked.has(from) && !(index.entry(from) && index.entry(to))
    );
    const purposes = new Purposes(git, gitFolder, index);
    const filter = new Filter({ git, index, flags: rules, keeper, purposes });
    const places = new Places(git, gitFolder);
    const claims = {
      clean: new Claims(git, places, index),
      // During a checkout, the index on disk is still that of the old commit.
      smudge: new Claims(git, places)
    };
    const files: string[] = [];
    const handle: Handler = (request, reply) => {
      files.push(request.file);
      const command = request.command === 'smudge' ? 'smudge' : 'clean';
      const [owner] = claims[command].of('filter', [request.file]);
      if (owner === DRIVER) {
        filter[command](request, reply);
      } else {
        giveWay(claims[command], places, [request.file]);
        handOver(git, owner, request, reply);
      }
    };
    serve(handle, {
      mayDelay: request => {
        if (request.details.has('can-delay')) {
          asked.add(request.file);
        }
        return purposes.mayDelay(request);
      },
      onWritten: () => filter.forgetRules()
    });
    giveWay(claims.smudge, places, files);
    keeper.finish(git);
    upgradeSettings(git, gitFolder);
    return Exit.ok;
  }
};

/** So that git itself, and tools such as git-crypt that ask it, see the others' attributes. */
function giveWay(claims: Claims, places: Places, files: string[]): void {
  try {
    claims.giveWay(files);
    places.updateLowered();
  } catch (error) {
    warn(`cannot update git's attributes: ${toFailure(error).message}`);
  }
}

/** Git starts a filter at the worktree's root, so it rarely has to be asked. */
function findGitFolder(git: Git): string {
  if (process.env.GIT_DIR) {
    return process.env.GIT_DIR;
  }
  const stats = fs.statSync('.git', { throwIfNoEntry: false });
  return stats?.isDirectory() ? '.git' : git.gitFolder();
}
