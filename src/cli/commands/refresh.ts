import fs from 'node:fs';
import path from 'node:path';
import { usage } from '../arguments';
import { attempt, Exit, Failure } from '../failure';
import { driverSettings, installedDriver } from '../git/driver';
import { Git } from '../git/git';
import { forgetSizes, onlyRerun } from '../git/refresh';
import { plural, say } from '../io/terminal';
import type { ICommand } from './command';

export const refresh: ICommand = {
  switches: ['after-save'],
  takesPaths: true,
  help: `Usage: nbscribe refresh [PATH...]

Make git stop calling notebooks modified that were only re-run, so that you can
pull and switch. Nothing is staged. Without a path, do the whole repository.

  --after-save  For editors: one file, no output, and no program that the
                repository's configuration names is run`,

  run({ paths, switches }) {
    const files = paths.map(file =>
      attempt(file, Exit.noInput, () => fs.realpathSync.native(file))
    );
    if (switches.has('after-save')) {
      if (files.length !== 1) {
        throw usage('--after-save takes one notebook');
      }
      const git = guardedGit(path.dirname(files[0]));
      return git ? refreshIndex(git, files).exitCode : Exit.ok;
    }
    const git = new Git(new Git().root());
    git.checkVersion();
    if (!installedDriver(git)) {
      throw new Failure(
        Exit.configuration,
        'the filter is not installed here; run: nbscribe add-filter'
      );
    }
    const { refreshed, exitCode } = refreshIndex(git, files);
    if (refreshed.length > 0) {
      // Spares the next git command the comparison. `--refresh` stages nothing.
      git.run(
        ['add', '--refresh', '--pathspec-from-file=-', '--pathspec-file-nul'],
        {
          input: refreshed.map(file => `:(literal)${file}\0`).join('')
        }
      );
    }
    say(`Refreshed ${plural(refreshed.length, 'notebook')}.`);
    return exitCode;
  }
};

function refreshIndex(
  git: Git,
  paths: readonly string[]
): { refreshed: string[]; exitCode: number } {
  const { entries: unchanged, hasFailed } = onlyRerun(git, paths);
  forgetSizes(git, unchanged);
  return {
    refreshed: unchanged.map(({ file }) => file),
    exitCode: hasFailed ? Exit.malformed : Exit.ok
  };
}

/**
 * Git with this program as its only filter, and no hook, monitor or network; `null` where
 * there is nothing to do. A repository may have come in an archive, configuration and all,
 * and saving a notebook in it is no consent to run what that names.
 */
function guardedGit(folder: string): Git | null {
  const here = new Git(folder);
  const flags = installedDriver(here)?.parsed;
  if (
    !flags ||
    here.config('--type=bool', 'nbscribe.refreshOnSave') === 'false'
  ) {
    return null;
  }
  const filterKeys = here.fields([
    'config',
    '-z',
    '--name-only',
    '--get-regexp',
    '^filter\\.'
  ]);
  // `git -c` cannot override a key with "=" in it, and git has the index to itself when locked.
  if (
    filterKeys.some(key => key.includes('=')) ||
    fs.existsSync(path.join(here.gitFolder(), 'index.lock'))
  ) {
    return null;
  }
  const config = {
    ...Object.fromEntries(filterKeys.map(key => [key, ''])),
    ...driverSettings(flags),
    'core.fsmonitor': '',
    'core.hooksPath': '/dev/null'
  };
  return new Git(here.root(), config, { GIT_ALLOW_PROTOCOL: 'none' });
}
