// The law of a clean merge: it holds no line or sentence more often than the two edits explain.
// Merging place by place cannot see to that, since a move is a deletion here and an insertion
// there. What both sides move would stand twice, and what one deletes would come back.
import { withPlainEndings } from './text';
import { hasWords, unitsOf, type IText } from './units';

const VERSIONS = ['base', 'ours', 'theirs', 'merged'] as const;
type Version = (typeof VERSIONS)[number];

/** Cells that were merged together, and what has become of them. */
export type Outcome = Readonly<Record<Version, readonly IText[]>>;

/** How often each version has one line or sentence. */
type Times = Record<Version, number>;
type Counts = Map<string, Times>;

/**
 * The outcomes that break the law.
 *
 * @param outcomes All that a side has changed.
 * @param base All cells of the base.
 * @param isStrict Whether text that the base has several times counts too.
 */
export function withSurplus<T extends Outcome>(
  outcomes: readonly T[],
  base: readonly IText[],
  isStrict: boolean
): T[] {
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
      inBase ??= count([{ base, ours: [], theirs: [], merged: [] }]);
      // A common line, such as `plt.show()`, may go here and come there without having moved.
      const isCommon = (inBase.get(key)?.base ?? 0) > 1;
      if (!isCommon || (isStrict && merged > Math.max(ours, theirs))) {
        surplus.add(key);
      }
    }
  }
  return (surplus.size > 0 ? outcomes : []).filter(outcome =>
    [...count([outcome])].some(
      ([key, { ours, theirs, merged }]) =>
        surplus.has(key) && merged > Math.min(ours, theirs)
    )
  );
}

function excess({ base, ours, theirs, merged }: Times): number {
  return merged - (ours + theirs - base);
}

function isSame(a: readonly IText[], b: readonly IText[]): boolean {
  return (
    a.length === b.length && a.every((text, at) => text.source === b[at].source)
  );
}

function count(outcomes: readonly Outcome[]): Counts {
  const counts: Counts = new Map();
  for (const outcome of outcomes) {
    // Most versions of a cell equal another.
    const known = new Map<string, string[]>();
    for (const version of VERSIONS) {
      for (const text of outcome[version]) {
        const name = `${text.cell_type} ${text.source}`;
        const keys = known.get(name) ?? keysOf(text);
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
