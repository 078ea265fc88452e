// Applying the changes of both sides to one list. node-diff3 does not fit: it has one fixed rule
// for neighbours, and takes quadratic time where items repeat.
import { isSameJson } from '../../json';
import type { IClash, Piece, Side } from '../conflicts';
import type { IHunk } from '../hunks';
import { other, SIDES, type Sides } from './versions';

/**
 * The items of `base` after both sides' changes, with a clash where those disagree.
 *
 * @param changes In order. Those of one side do not overlap.
 * @param clash Whether two changes with at most one item between them are one too many. Those
 * that share an item, or insert at one place, always are, unless they have the same outcome.
 */
export function applyChanges<T extends IHunk>(
  base: readonly string[],
  changes: Sides<readonly T[]>,
  clash: (first: T, second: T) => boolean
): Piece[] {
  const all = SIDES.flatMap(side =>
    changes[side].map(change => ({ change, side }))
  ).sort(({ change: a }, { change: b }) => a.start - b.start || a.end - b.end);
  // The indices in `all` of each side's changes so far, and of the first change of each group.
  const seen: Record<Side, number[]> = { ours: [], theirs: [] };
  const firsts: number[] = [];
  all.forEach(({ change, side }, at) => {
    firsts.push(at);
    const rivals = seen[other(side)];
    for (let back = rivals.length - 1; back >= 0; back--) {
      const rival = all[rivals[back]].change;
      if (rival.end + 1 < change.start) {
        break;
      }
      if (
        rival.end > change.start ||
        rival.start === change.end ||
        clash(rival, change)
      ) {
        while (firsts.at(-1)! > rivals[back]) {
          firsts.pop();
        }
      }
    }
    seen[side].push(at);
  });

  const result: (readonly Piece[])[] = [];
  let done = 0;
  firsts.forEach((first, at) => {
    const group = all.slice(first, firsts[at + 1]);
    const { start } = group[0].change;
    const end = group.reduce(
      (most, each) => Math.max(most, each.change.end),
      0
    );
    const versionOf = (side: Side): string[] => {
      let from = start;
      const items = group.flatMap(({ change, side: owner }) => {
        if (owner !== side) {
          return [];
        }
        const kept = base.slice(from, change.start);
        from = change.end;
        return kept.concat(change.items);
      });
      return items.concat(base.slice(from, end));
    };
    const both: IClash = {
      ours: versionOf('ours'),
      theirs: versionOf('theirs')
    };
    const isAgreed = group.length === 1 || isSameJson(both.ours, both.theirs);
    result.push(
      base.slice(done, start),
      isAgreed ? both[group[0].side] : [both]
    );
    done = end;
  });
  return [...result, base.slice(done)].flat();
}
