// The commands that git runs.
import fs from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { usage } from '../arguments';
import { Exit } from '../failure';
import { FILTER_SYNTAX, filterFlags } from '../git/driver';
import { Filter } from '../git/filter';
import { Git } from '../git/git';
import { serve } from '../git/protocol';
import { DEFAULT_STORE_LIMIT } from '../git/prune';
import { Store } from '../git/store';
import { openFile, using } from '../io/input';
import { copy, toStandardOutput } from '../io/output';
import { readNotebook } from '../../core/notebook/read';
import { Rulebook } from '../project';
import type { ICommand } from './command';

export const filterProcess: ICommand = {
  ...FILTER_SYNTAX,
  help: `Usage: nbscribe filter-process [FLAGS]

Speak git's long-running filter protocol. add-filter tells git to run this.`,

  run(args) {
    const { rules, storeLimit = DEFAULT_STORE_LIMIT } = filterFlags(args);
    const git = new Git('.', { 'core.fsmonitor': '' });
    const gitFolder = findGitFolder(git);
    const filter = new Filter({
      git,
      rulebook: new Rulebook(rules),
      gitFolder,
      store: new Store(gitFolder),
      storeLimit
    });
    let requests = 0;
    serve((request, reply) => {
      // For a run this short, V8's inlining costs more than it saves. A changed flag voids
      // the compiled form of Node's own modules, so the first request gets to load those.
      if (++requests === 2) {
        setFlagsFromString('--no-turbo-inlining');
      }
      filter[request.command === 'smudge' ? 'smudge' : 'clean'](request, reply);
    });
    filter.finish();
    return Exit.ok;
  }
};

export const textconv: ICommand = {
  takesRules: true,
  takesPaths: true,
  help: `Usage: nbscribe textconv [FLAGS] FILE

Print a notebook's inputs, or the whole file if it is no notebook.
add-filter tells git diff to run this.`,

  run({ paths, rules: flags }) {
    if (paths.length !== 1) {
      throw usage('name one file');
    }
    using(openFile(paths[0]), ({ bytes }) => {
      let rules, notebook;
      try {
        // One side of a diff is a temporary file, and both need the same rules.
        rules = new Rulebook(flags).rulesFor(paths[0], '.');
        notebook = rules.scrub(readNotebook(bytes).notebook).notebook;
      } catch {
        copy(bytes, toStandardOutput);
        return;
      }
      rules.write({ notebook, crlf: false }, toStandardOutput);
    });
    return Exit.ok;
  }
};

/** Git starts a filter at the worktree's root, so it rarely has to be asked. */
function findGitFolder(git: Git): string {
  if (process.env.GIT_DIR) {
    return process.env.GIT_DIR;
  }
  const stats = fs.statSync('.git', { throwIfNoEntry: false });
  return stats?.isDirectory() ? '.git' : git.gitFolder();
}
