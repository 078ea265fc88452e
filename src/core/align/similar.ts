// Recognizing an edited cell by the words that it still has.
import type { JsonObject } from '../json';
import { cellSource } from '../notebook/cells';
import type { IUnpaired, Pairing } from './pairing';

/** The share of their words that makes two cells one, wherever they are, */
const ALIKE = 0.6;
/** and how much of it being in the same place stands for. */
const SAME_PLACE = 0.2;

/** Past this many pairs a cell is only compared with those near it, to stay linear in time. */
const MAX_PAIRS = 40_000;
const NEAR = 8;

/**
 * Pair cells that resemble each other, the most alike first.
 *
 * @param least The share of their words that they must have in common.
 */
export function pairSimilar(
  pairing: Pairing,
  cells: readonly JsonObject[],
  earlier: readonly JsonObject[],
  placeCounts: boolean,
  least = ALIKE
): void {
  const now: Set<string>[] = [];
  const then: Set<string>[] = [];
  const candidates: { to: number; from: number; rank: number }[] = [];
  const compare = (
    { found, lost }: IUnpaired,
    bonus: number,
    reach: number
  ): void =>
    found.forEach((to, at) => {
      const middle = Math.floor((at * lost.length) / found.length);
      const end = Math.min(lost.length, middle + reach + 1);
      for (let i = Math.max(0, middle - reach); i < end; i++) {
        const from = lost[i];
        const isSameType = cells[to].cell_type === earlier[from].cell_type;
        const score =
          sharedPart(
            (now[to] ??= wordsOf(cellSource(cells[to]))),
            (then[from] ??= wordsOf(cellSource(earlier[from])))
          ) + (isSameType ? bonus : 0);
        if (score >= least) {
          // Among equals, the nearer wins.
          candidates.push({
            to,
            from,
            rank: score - Math.abs(i - middle) / 1e6
          });
        }
      }
    });
  const all = pairing.unpaired();
  const reach =
    all.found.length * all.lost.length <= MAX_PAIRS ? Infinity : NEAR;
  compare(all, 0, reach);
  pairing
    .gaps()
    .forEach(gap => compare(gap, placeCounts ? SAME_PLACE : 0, reach));
  candidates
    .sort((a, b) => b.rank - a.rank)
    .forEach(({ to, from }) => pairing.pair(to, from));
}

export function areAlike(a: string, b: string, least = ALIKE): boolean {
  return sharedPart(wordsOf(a), wordsOf(b)) >= least;
}

function wordsOf(text: string): Set<string> {
  // Chinese and Japanese have no spaces, so each character stands for a word.
  return new Set(
    text.match(/[\u3040-\u9fff]|[\w\u00c0-\u1fff\ua000-\ud7ff]+/g)
  );
}

function sharedPart(a: Set<string>, b: Set<string>): number {
  let shared = 0;
  const [few, many] = a.size < b.size ? [a, b] : [b, a];
  few.forEach(word => (shared += many.has(word) ? 1 : 0));
  return (2 * shared) / (a.size + b.size || 1);
}
