// Keeps the store within its bounds.
import fs from 'node:fs';
import type { Git } from './git';
import {
  CHECKOUT_SUFFIX,
  entriesIn,
  notebookOf,
  VERSION_SUFFIX,
  type IEntry,
  type Store
} from './store';

export const DEFAULT_STORE_LIMIT = 1e9;

/** For each notebook, besides those at the tips of branches and in stashes. */
const RECENT_VERSIONS = 10;
const RECENT_CHECKOUTS = 20;
const ABANDONED_AFTER_MS = 3_600_000;

/** Delete old versions, and then more until at most `limit` bytes are left. */
export function prune(store: Store, limit: number, git: Git): void {
  const newest: IEntry[] = [];
  const older: IEntry[] = [];
  let tips: string[] | undefined;
  for (const folder of store.folders()) {
    const entries = entriesIn(folder, '');
    const named = (suffix: string): IEntry[] =>
      entries.filter(({ name }) => name.endsWith(suffix));
    named(CHECKOUT_SUFFIX).slice(RECENT_CHECKOUTS).forEach(remove);
    named('.tmp')
      .filter(({ time }) => Date.now() - time > ABANDONED_AFTER_MS)
      .forEach(remove);
    let versions = named(VERSION_SUFFIX);
    if (versions.length > RECENT_VERSIONS) {
      const wanted = versionsAt((tips ??= tipsOf(git)), folder, git);
      const stays = ({ name }: IEntry, index: number): boolean =>
        index < RECENT_VERSIONS || wanted.has(name);
      versions.filter((entry, index) => !stays(entry, index)).forEach(remove);
      versions = versions.filter(stays);
    }
    newest.push(...versions.slice(0, 1));
    older.push(...versions.slice(1));
  }
  const byAge = (a: IEntry, b: IEntry): number => b.time - a.time;
  let size = 0;
  for (const entry of [...newest.sort(byAge), ...older.sort(byAge)]) {
    if (size + entry.size > limit) {
      remove(entry);
    } else {
      size += entry.size;
    }
  }
}

function remove({ file }: IEntry): void {
  fs.rmSync(file, { force: true });
}

function tipsOf(git: Git): string[] {
  const branches = git.try([
    'for-each-ref',
    '--format=%(objectname)',
    'refs/heads'
  ]);
  const stashes = git.try(['rev-list', '--walk-reflogs', 'refs/stash', '--']);
  return (branches.stdout + stashes.stdout).split('\n').filter(Boolean);
}

/** The names of the versions that these commits hold. */
function versionsAt(tips: string[], folder: string, git: Git): Set<string> {
  const notebook = notebookOf(folder);
  const input = tips.map(tip => `${tip}:${notebook}\n`).join('');
  const { stdout } = git.try(['cat-file', '--batch-check=%(objectname)'], {
    input
  });
  return new Set(stdout.split('\n').map(id => id + VERSION_SUFFIX));
}
