import fs from 'node:fs';
import path from 'node:path';
import { Failure } from '../failure';
import { Git, isInRepository, NO_REPOSITORY } from './git';

/** The absolute paths that git ignores below a folder; none if it ignores the folder itself. */
export function ignoredIn(folder: string): Set<string> {
  if (!isInRepository(fs.realpathSync.native(folder))) {
    return new Set();
  }
  const git = new Git(folder, { 'core.fsmonitor': '' }, NO_REPOSITORY);
  try {
    const names =
      git.try(['check-ignore', '-q', '.']).ok &&
      !fs.existsSync(path.join(folder, '.git'))
        ? []
        : git.fields([
            'ls-files',
            '-z',
            '--others',
            '--ignored',
            '--exclude-standard',
            '--directory'
          ]);
    return new Set(names.map(name => path.resolve(folder, name)));
  } catch (error) {
    throw error instanceof Failure
      ? new Failure(
          error.exitCode,
          `${folder}: cannot tell what git ignores (--no-ignore does without): ${error.message}`
        )
      : error;
  }
}
