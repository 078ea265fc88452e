// Keeps the store within its bounds.
import fs from 'node:fs';
import { withBlobs } from './blobs';
import type { Git } from './git';
import { storeIds } from './hashes';
import {
  CHECKOUT_SUFFIX,
  CLEARED_SUFFIX,
  entriesIn,
  INPUTS_SUFFIX,
  notebookOf,
  TEMPORARY_SUFFIX,
  VERSION_SUFFIX,
  type IEntry,
  type Store
} from './store';

export const DEFAULT_STORE_LIMIT = 1e9;

/** For each notebook, besides those at the tips of branches and in stashes. */
const RECENT_VERSIONS = 10;
const RECENT_CHECKOUTS = 20;
const ABANDONED_AFTER_MS = 3_600_000;

/** Delete old versions, and then more until at most `limit` bytes of outputs are left. */
export function prune(store: Store, limit: number, git: Git): void {
  const newest: IEntry[] = [];
  const older: IEntry[] = [];
  let tips: string[] | undefined;
  for (const folder of store.folders()) {
    const entries = entriesIn(folder, '');
    const named = (suffix: string): IEntry[] =>
      entries.filter(({ name }) => name.endsWith(suffix));
    named(CHECKOUT_SUFFIX).slice(RECENT_CHECKOUTS).forEach(remove);
    named(TEMPORARY_SUFFIX)
      .filter(({ time }) => Date.now() - time > ABANDONED_AFTER_MS)
      .forEach(remove);
    let wanted: Set<string> | undefined;
    const recent = (suffix: string): IEntry[] =>
      named(suffix).filter((entry, index) => {
        const stays =
          index < RECENT_VERSIONS ||
          (suffix !== CLEARED_SUFFIX &&
            (wanted ??= idsAt((tips ??= tipsOf(git)), folder, git)).has(
              entry.name.slice(0, -suffix.length)
            ));
        if (!stays) {
          remove(entry);
        }
        return stays;
      });
    // The newest inputs hold each cell that was not edited or deleted since.
    recent(INPUTS_SUFFIX);
    for (const versions of [VERSION_SUFFIX, CLEARED_SUFFIX].map(recent)) {
      newest.push(...versions.slice(0, 1));
      older.push(...versions.slice(1));
    }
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

/** The store's ids for what these commits hold, which need not be git's. */
function idsAt(tips: string[], folder: string, git: Git): Set<string> {
  const notebook = notebookOf(folder);
  const input = tips.map(tip => `${tip}:${notebook}\n`).join('');
  const { stdout } = git.try(['cat-file', '--batch-check=%(objectname)'], {
    input
  });
  const ids = [...new Set(stdout.match(/^[0-9a-f]+$/gm))];
  return withBlobs(
    git,
    ids,
    blobs => new Set(blobs.flatMap(blob => (blob ? storeIds(blob.read()) : [])))
  );
}
