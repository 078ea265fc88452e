// Git calls a file modified if its size has changed, without asking the filter.
import fs from 'node:fs';
import path from 'node:path';
import { warn } from '../io/terminal';
import { indexedNotebooks, type IIndexEntry } from './blobs';
import { DRIVER } from './driver';
import type { Git } from './git';

export interface ICleaned {
  /** The blob id that each file cleans to. */
  readonly ids: Map<string, string>;
  /** Whether some file has none. */
  readonly hasFailed: boolean;
}

/** The tracked notebooks at these paths that use the filter, exist and are not in conflict. */
export function filteredNotebooks(
  git: Git,
  paths: readonly string[]
): IIndexEntry[] {
  const entries = indexedNotebooks(git, paths).filter(
    ({ file, isUnmerged }) => {
      const stats = fs.lstatSync(path.join(git.folder, file), {
        throwIfNoEntry: false
      });
      return !isUnmerged && stats?.isFile();
    }
  );
  const filters = git.attribute(
    'filter',
    entries.map(({ file }) => file)
  );
  return entries.filter((_, index) => filters[index] === DRIVER);
}

/** Run files through the filter, which keeps their outputs or warns. Git stores nothing. */
export function runFilter(git: Git, files: readonly string[]): ICleaned {
  const ids = new Map<string, string>();
  const errors = new Set<string>();
  for (let rest = files; rest.length > 0;) {
    const input = rest.map(file => `${quoted(file)}\n`).join('');
    const { ok, stdout, stderr } = git.try(['hash-object', '--stdin-paths'], {
      input
    });
    const done = stdout.split('\n').filter(Boolean);
    done.forEach((id, index) => ids.set(rest[index], id));
    if (!ok) {
      errors.add(stderr.replace(/^nbscribe: /, ''));
    }
    // Git stops at a file that the filter refuses.
    rest = rest.slice(done.length + 1);
  }
  errors.forEach(error => warn(error));
  return { ids, hasFailed: errors.size > 0 };
}

/** The notebooks at these paths that look changed to git, but clean to what is staged. */
export function onlyRerun(
  git: Git,
  paths: readonly string[]
): { entries: IIndexEntry[]; hasFailed: boolean } {
  const suspects = lookingChanged(git, filteredNotebooks(git, paths));
  const { ids, hasFailed } = runFilter(
    git,
    suspects.map(({ file }) => file)
  );
  const entries = suspects.filter(({ file, id }) => ids.get(file) === id);
  return { entries, hasFailed };
}

/** Those whose files git would have to read to know whether they have changed. */
export function lookingChanged(
  git: Git,
  entries: readonly IIndexEntry[]
): IIndexEntry[] {
  const only = entries.length === 1 ? [`:(literal)${entries[0].file}`] : [];
  const changed = new Set(
    git.fields([
      'diff-files',
      '-z',
      '--name-only',
      '--diff-filter=M',
      '--ignore-submodules',
      '--',
      ...only
    ])
  );
  return entries.filter(({ file }) => changed.has(file));
}

/**
 * Write these entries into the index again, which drops their size and makes git compare
 * their content. Unlike `git add`, this cannot stage an edit, whenever that is made.
 */
export function forgetSizes(git: Git, entries: readonly IIndexEntry[]): void {
  // Cleaning took a while, in which someone may have staged another version.
  const now = new Set(
    indexedNotebooks(git, entries.length === 1 ? [entries[0].file] : [])
      .filter(({ isUnmerged }) => !isUnmerged)
      .map(indexInfo)
  );
  const input = entries
    .map(indexInfo)
    .filter(line => now.has(line))
    .join('');
  if (input) {
    git.run(['update-index', '-z', '--index-info'], { input });
  }
}

export function indexInfo({ mode, id, file }: IIndexEntry): string {
  return `${mode} ${id}\t${file}\0`;
}

function quoted(file: string): string {
  return `"${file.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`;
}
