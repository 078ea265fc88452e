// Takes one notebook's results out of the store.
import fs from 'node:fs';
import path from 'node:path';
import type { JsonObject } from '../../core/json';
import { stringify } from '../../core/jsonstream/write';
import { cellsOf, MalformedNotebookError } from '../../core/notebook/cells';
import { readNotebook } from '../../core/notebook/read';
import { SCANNED_ACCESS } from '../../core/notebook/scanned';
import { inputsOf } from '../../core/scrub/rules';
import { openFile, using } from '../io/input';
import { likeness, RENAME_LIKENESS, typedContents } from '../notebook/likeness';
import {
  CLEARED_SUFFIX,
  notebookOf,
  TEMPORARY_SUFFIX,
  VERSION_SUFFIX,
  type Store
} from './store';

/**
 * @param root That of the worktree.
 * @returns How many versions lost results: under this name, and then under its earlier ones.
 */
export function forgetResults(
  store: Store,
  root: string,
  name: string
): Map<string, number> {
  const counts = new Map([[name, strip(store, name)]]);
  const keptOf = (notebook: string): string[] =>
    store.entries(notebook, VERSION_SUFFIX).map(({ file }) => file);
  const own = [...keptOf(name), path.join(root, name)]
    .filter(file => fs.existsSync(file))
    .map(contentsIn);
  // Git records no renames. Like it, take a notebook that is gone and was much like this one.
  for (const other of store.orphans(root).flatMap(f => notebookOf(f) ?? [])) {
    const theirs = keptOf(other).slice(0, 1).flatMap(contentsIn);
    if (
      other !== name &&
      own.some(one => likeness(one, theirs) >= RENAME_LIKENESS)
    ) {
      const count = strip(store, other);
      if (count > 0) {
        counts.set(other, count);
      }
    }
  }
  return counts;
}

/** A version keeps its sources, since it may hold the only copy of a cell that the rules remove. */
function strip(store: Store, notebook: string): number {
  const copies = store.entries(notebook, CLEARED_SUFFIX, TEMPORARY_SUFFIX);
  copies.forEach(({ file }) => fs.rmSync(file, { force: true }));
  let count = copies.length;
  for (const { file, name, time } of store.entries(notebook, VERSION_SUFFIX)) {
    const inputs = ifNotebook(file, whole => {
      const bare = inputsOf(whole, SCANNED_ACCESS);
      return bare === whole ? null : stringify(bare);
    });
    if (inputs === undefined) {
      fs.rmSync(file);
    } else if (inputs !== null) {
      store.write(notebook, name, inputs, time);
    }
    count += inputs === null ? 0 : 1;
  }
  return count;
}

function contentsIn(file: string): string[] {
  return ifNotebook(file, notebook => typedContents(cellsOf(notebook))) ?? [];
}

function ifNotebook<T>(
  file: string,
  use: (notebook: JsonObject) => T
): T | undefined {
  try {
    return using(openFile(file), ({ bytes }) =>
      use(readNotebook(bytes).notebook)
    );
  } catch (error) {
    if (error instanceof MalformedNotebookError) {
      return undefined;
    }
    throw error;
  }
}
