// The law of a clean merge: it holds no line or sentence more often than the two edits explain.
// Merging place by place cannot see to that, since a move is a deletion here and an insertion
// there. What both sides move would stand twice, and what one deletes would come back.
// The same goes for each choice of a conflict, which may take one end of a move and not the other.
import type { Side } from '../conflicts';
import { append, Pairing } from '../pairing';
import { pairSimilar } from '../similar';
import { withPlainEndings } from './text';
import { hasWords, unitsOf, type IText } from './units';
import { SIDES, type Sides } from './versions';

const VERSIONS = ['base', 'ours', 'theirs', 'merged'] as const;
type Version = (typeof VERSIONS)[number];

/** Cells that were merged together, and what has become of them. */
export type Outcome = Readonly<Record<Version, readonly IText[]>>;

/** How often each version has one line or sentence. */
type Times = Record<Version, number>;
type Counts = Map<string, Times>;

/** The outcome of choosing each side in all conflicts of some cells. */
export interface IChoices extends Sides<Outcome> {
  readonly isClean: boolean;
}

/**
 * The indices of the outcomes that break the law.
 *
 * @param outcomes All that a side has changed, and that has no conflict.
 * @param base All cells of the base.
 */
export function withSurplus(
  outcomes: readonly Outcome[],
  base: readonly IText[]
): number[] {
  // An outcome that is one side's edit adds up by itself, and most are.
  const mixed = outcomes.filter(
    ({ base, ours, theirs, merged }) =>
      !(isSame(base, ours) && isSame(theirs, merged)) &&
      !(isSame(base, theirs) && isSame(ours, merged))
  );
  if ([...count(mixed).values()].every(times => excess(times) <= 0)) {
    return [];
  }
  let inBase: Counts | undefined;
  const surplus = new Set<string>();
  for (const [key, times] of count(outcomes)) {
    const { ours, theirs, merged } = times;
    // Where both sides made the very same change, the sum counts it twice.
    if (excess(times) > 0 && merged > Math.min(ours, theirs)) {
      inBase ??= countBase(base);
      // A common line, such as `plt.show()`, may go here and come there without having moved.
      const isCommon = (inBase.get(key)?.base ?? 0) > 1;
      if (!isCommon || merged > Math.max(ours, theirs)) {
        surplus.add(key);
      }
    }
  }
  return (surplus.size > 0 ? [...outcomes.keys()] : []).filter(at =>
    [...count([outcomes[at]])].some(
      ([key, { ours, theirs, merged }]) =>
        surplus.has(key) && merged > Math.min(ours, theirs)
    )
  );
}

/**
 * The sets of indices in `choices` that must each be one conflict between the sides' own texts,
 * since a choice would double a moved line, drop it or bring it back.
 *
 * @param choices All that a side has changed.
 * @param base All cells of the base.
 */
export function entangled(
  choices: readonly IChoices[],
  base: readonly IText[]
): number[][] {
  const inBase = countBase(base);
  const origins = originsOf(choices.map(({ ours }) => count([ours])));
  const originOf = (key: string): string =>
    inBase.has(key) ? key : (origins.get(key) ?? key);
  // Only a line that the base has once can be followed. It is at stake wherever versions differ.
  const stakes = new Map<string, IStake[]>();
  const keysAt = choices.map((each, at) => {
    const [ours, theirs] = SIDES.map(side => count([each[side]], originOf));
    return [...ours].flatMap(([key, times]) => {
      const chosen = {
        ours: times.merged,
        theirs: theirs.get(key)?.merged ?? 0
      };
      const all = [times.ours, times.theirs, chosen.ours, chosen.theirs];
      // A conflict about the cell that a line has left is about that line too.
      all.push(each.isClean ? times.ours : times.base);
      if (inBase.get(key)?.base !== 1 || new Set(all).size === 1) {
        return [];
      }
      append(stakes, key, { at, own: times, chosen });
      return key;
    });
  });

  const seen = new Set<number>();
  return [...stakes.values()].flatMap(some => {
    if (
      seen.has(some[0].at) ||
      some.every(({ at }) => choices[at].isClean) ||
      isSound(some)
    ) {
      return [];
    }
    // Taking one side's whole text of a cell takes an end of every other move there too.
    const linked = new Set([some[0].at]);
    const keys = new Set<string>();
    for (const at of linked) {
      seen.add(at);
      for (const key of keysAt[at].filter(key => !keys.has(key))) {
        keys.add(key);
        stakes.get(key)!.forEach(stake => linked.add(stake.at));
      }
    }
    return [[...linked]];
  });
}

/** How often some cells hold a line: as each side has them, and after choosing that side. */
interface IStake {
  readonly at: number;
  readonly own: Sides<number>;
  readonly chosen: Sides<number>;
}

/** Whether each choice has a line as often as that side has it, or as the two edits explain. */
function isSound(stakes: readonly IStake[]): boolean {
  const sum = (part: 'own' | 'chosen', side: Side): number =>
    stakes.reduce((total, stake) => total + stake[part][side], 0);
  const explained = sum('own', 'ours') + sum('own', 'theirs') - 1;
  // Two conflicts about one line could be settled for different sides.
  const deciding = stakes.filter(({ chosen }) => chosen.ours !== chosen.theirs);
  return (
    deciding.length < 2 &&
    SIDES.every(side =>
      [sum('own', side), explained].includes(sum('chosen', side))
    )
  );
}

/** For each line that a side has rewritten, the line of the base that it resembles. */
function originsOf(counts: readonly Counts[]): Map<string, string> {
  const origins = new Map<string, string>();
  for (const side of SIDES) {
    const pair = (found: string[], lost: string[]): [string[], string[]] => {
      const pairing = new Pairing(found.length, lost.length);
      const [now, then] = [found, lost].map(keys =>
        keys.map(source => ({ source }))
      );
      pairSimilar(pairing, now, then, false);
      pairing.matches.forEach(
        (from, to) => from !== undefined && origins.set(found[to], lost[from])
      );
      const left = pairing.unpaired();
      return [left.found.map(at => found[at]), left.lost.map(at => lost[at])];
    };
    const kept = new Set(counts.flatMap(each => keysIn(each, side)));
    const old = new Set(counts.flatMap(each => keysIn(each, 'base')));
    // A line is looked for in its own cell first.
    const left = counts.map(each =>
      pair(
        keysIn(each, side).filter(key => !old.has(key)),
        keysIn(each, 'base').filter(key => !kept.has(key))
      )
    );
    pair(
      left.flatMap(([found]) => found),
      left.flatMap(([, lost]) => lost)
    );
  }
  return origins;
}

function keysIn(counts: Counts, version: Version): string[] {
  return [...counts.keys()].filter(key => counts.get(key)![version] > 0);
}

function excess({ base, ours, theirs, merged }: Times): number {
  return merged - (ours + theirs - base);
}

function isSame(a: readonly IText[], b: readonly IText[]): boolean {
  return (
    a.length === b.length && a.every((text, at) => text.source === b[at].source)
  );
}

function countBase(base: readonly IText[]): Counts {
  return count([{ base, ours: [], theirs: [], merged: [] }]);
}

function count(
  outcomes: readonly Outcome[],
  originOf = (key: string) => key
): Counts {
  const counts: Counts = new Map();
  for (const outcome of outcomes) {
    // Most versions of a cell equal another.
    const known = new Map<string, string[]>();
    for (const version of VERSIONS) {
      for (const text of outcome[version]) {
        const name = `${text.cell_type} ${text.source}`;
        const keys = known.get(name) ?? keysOf(text).map(originOf);
        known.set(name, keys);
        for (const key of keys) {
          const times = counts.get(key) ?? {
            base: 0,
            ours: 0,
            theirs: 0,
            merged: 0
          };
          counts.set(key, times);
          times[version]++;
        }
      }
    }
  }
  return counts;
}

function keysOf({ source, cell_type }: IText): string[] {
  return unitsOf(withPlainEndings(source), cell_type)
    .map(({ key }) => key.trim())
    .filter(hasWords);
}
