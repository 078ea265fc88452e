// Whether one notebook is another under a new name.
import { identify } from '../../core/align/cells';
import type { JsonObject } from '../../core/json';
import { isTyped } from './inputs';

/** As for git's own detection of renames. */
export const RENAME_LIKENESS = 0.5;

export function typedContents(cells: readonly JsonObject[]): string[] {
  return cells.filter(isTyped).map(cell => identify(cell).content);
}

/** The share of two notebooks' `typedContents` that both have. */
export function likeness(a: readonly string[], b: readonly string[]): number {
  const own = new Set(a);
  const shared = b.filter(content => own.has(content)).length;
  return shared / Math.max(own.size, b.length, 1);
}
