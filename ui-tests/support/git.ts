import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { FILE, type Lab } from './lab';

/** Change the cells of a notebook file, as a script would. */
export function editFile(file: string, edit: (cells) => void): void {
  const notebook = JSON.parse(fs.readFileSync(file, 'utf8'));
  edit(notebook.cells);
  fs.writeFileSync(file, `${JSON.stringify(notebook, null, 1)}\n`);
}

/** The test's folder as a git repository, and a colleague's clone of it. */
export function repositoryOf(lab: Lab) {
  const { server } = lab;
  const mine = lab.file('.');
  const theirs = path.join(server.home, `clone-${lab.folder}`);
  const env = {
    ...server.env,
    GIT_CONFIG_GLOBAL: path.join(server.home, 'no-gitconfig'),
    GIT_CONFIG_NOSYSTEM: '1',
    GIT_AUTHOR_NAME: 'test',
    GIT_AUTHOR_EMAIL: 'test@example.invalid',
    GIT_COMMITTER_NAME: 'test',
    GIT_COMMITTER_EMAIL: 'test@example.invalid',
    PATH: [path.dirname(server.python), server.env.PATH].join(path.delimiter)
  };
  const run = (cwd: string, program: string, args: string[]) =>
    execFileSync(program, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });
  const gitIn = (cwd: string, ...args: string[]) => run(cwd, 'git', args);
  const git = (...args: string[]) => gitIn(mine, ...args);
  const shell = (script: string) => run(mine, 'sh', ['-ec', script]);
  return {
    git,
    shell,
    status: () => git('status', '--porcelain', '-uno'),
    /** Commit the notebook. */
    init: ({ filter = false } = {}) => {
      git('init', '-q', '-b', 'main');
      if (filter) {
        shell('nbscribe add-filter');
      }
      git('add', FILE);
      git('commit', '-qm', 'Start');
      gitIn(server.home, 'clone', '-q', mine, theirs);
    },
    /** Pull an edit that the colleague has made. */
    colleague: async (edit: (cells) => void) => {
      await lab.stopListing();
      gitIn(theirs, 'pull', '-q', mine, 'main');
      editFile(path.join(theirs, FILE), edit);
      gitIn(theirs, 'commit', '-qam', 'Edit');
      git('pull', '-q', '--ff-only', theirs, 'main');
    }
  };
}
