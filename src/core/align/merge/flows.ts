// Where one side has split or joined cells. Ids do not tell: JupyterLab leaves the id with the
// lower half of a split, and gives a join a new one. So this follows the text.
import type { ICell } from '../../notebook/value';
import { alignCells, identify, matchIds } from '../cells';
import { append, inverse, sorted, type Matches } from '../pairing';
import { areAlike } from '../similar';
import { fragmentsOf } from './units';

/** A line that has left more cells than this says nothing of where it went. */
const MAX_DONORS = 8;

/** Cells of the base and of the side between which text has passed, each in order. */
export interface IFlow {
  readonly base: readonly number[];
  readonly cells: readonly number[];
}

/** What one side has made of the base's cells. */
export interface ITrace {
  readonly matches: Matches;
  /** No cell is in two. */
  readonly flows: readonly IFlow[];
}

/** For each cell of one version, the fragments that its partner lacks. */
type Leftovers = readonly (readonly string[])[];

export function trace(base: readonly ICell[], cells: readonly ICell[]): ITrace {
  const aligned = alignCells(cells, base);
  const partners = inverse(aligned);
  const lost = base.map((cell, at) => onlyIn(cell, cells[partners[at] ?? -1]));
  const gained = cells.map((cell, at) => onlyIn(cell, base[aligned[at] ?? -1]));
  const [allLost, allGained] = [lost, gained].map(all => new Set(all.flat()));
  const isAllIn = (fragments: readonly string[], all: Set<string>): boolean =>
    fragments.length > 0 && fragments.every(fragment => all.has(fragment));
  let byId: Matches | undefined;
  // Cells that only their place has paired are strangers, if the text of one is found elsewhere.
  const matches = aligned.map((from, to) =>
    from !== undefined &&
    (isAllIn(gained[to], allLost) || isAllIn(lost[from], allGained)) &&
    lost[from].length === fragmentsOf(base[from]).length &&
    !areAlike(base[from].source, cells[to].source) &&
    (byId ??= matchIds(cells.map(identify), base.map(identify)))[to] !== from
      ? undefined
      : from
  );
  return { matches, flows: components(tiesOf(matches, lost, gained), matches) };
}

/** The pairs of a cell of the base and one of the side that a split or a join has tied together. */
function tiesOf(
  matches: Matches,
  lost: Leftovers,
  gained: Leftovers
): number[][] {
  const partners = inverse(matches);
  const donors = new Map<string, number[]>();
  lost.forEach((fragments, from) =>
    fragments.forEach(fragment => append(donors, fragment, from))
  );
  const below = [...matches];
  for (let to = matches.length - 2; to >= 0; to--) {
    below[to] ??= below[to + 1];
  }
  const hasShrunk = (from: number): boolean =>
    lost[from]?.length > (gained[partners[from] ?? -1]?.length ?? 0);

  const ties: number[][] = [];
  // For each cell of the base, the cells that hold its text.
  const holders = new Map<number, number[]>();
  let above = -1;
  gained.forEach((fragments, to) => {
    const own = matches[to];
    const hasGrown = fragments.length > (lost[own ?? -1]?.length ?? 0);
    const isEitherAlone = (from: number): boolean =>
      own === undefined || partners[from] === undefined;
    // Two cells that were edited line for line may trade a line by chance.
    const exact = fragments
      .map(fragment => donors.get(fragment) ?? [])
      .flatMap(found => (found.length <= MAX_DONORS ? found : []))
      .filter(from => isEitherAlone(from) || hasGrown || hasShrunk(from));
    // Text that was edited on its way, or is common, is only looked for next door.
    const near = (
      own === undefined ? [above, below[to] ?? -1] : [own - 1, own + 1]
    ).filter(
      from =>
        hasGrown &&
        hasShrunk(from) &&
        isEitherAlone(from) &&
        resembles(lost[from], fragments)
    );
    const sources = sorted([...exact, ...near].concat(own ?? []));
    sources.forEach(from => append(holders, from, to));
    const held = new Set(fragments);
    // A join with a new cell has just one source, whose place it takes.
    const isReplaced = (from: number): boolean =>
      partners[from] === undefined &&
      above < from &&
      from < (below[to] ?? Infinity) &&
      lost[from].every(fragment => held.has(fragment));
    withNeighbour(sources, partners)
      .concat(own === undefined ? sources.filter(isReplaced) : [])
      .forEach(from => ties.push([from, to]));
    above = own ?? above;
  });
  holders.forEach((all, from) =>
    withNeighbour(all, matches).forEach(to => ties.push([from, to]))
  );
  return ties;
}

/** As wholes, or at an edge, where a split or a join would have cut them. */
function resembles(a: readonly string[], b: readonly string[]): boolean {
  return (
    areAlike(a.join('\n'), b.join('\n')) ||
    areAlike(a[0], b[0]) ||
    areAlike(a.at(-1)!, b.at(-1)!)
  );
}

/**
 * Those of the rising `indices` that only cells without a partner part from another of them.
 * Between the halves of a split there are only new cells, and between the parts of a join only
 * deleted ones. Text that went further has merely been moved.
 */
function withNeighbour(
  indices: readonly number[],
  partners: Matches
): number[] {
  return indices.slice(1).flatMap((next, at) => {
    let between = indices[at] + 1;
    while (between < next && partners[between] === undefined) {
      between++;
    }
    return between === next ? [indices[at], next] : [];
  });
}

function components(ties: readonly number[][], matches: Matches): IFlow[] {
  const partners = inverse(matches);
  // In this one graph a cell of the side is `~index`, which is negative.
  const edges = new Map<number, number[]>();
  for (const [from, to] of ties) {
    append(edges, from, ~to);
    append(edges, ~to, from);
  }
  const seen = new Set<number>();
  return [...edges.keys()].flatMap(start => {
    if (seen.has(start)) {
      return [];
    }
    const nodes = new Set([start]);
    for (const node of nodes) {
      seen.add(node);
      edges.get(node)?.forEach(next => nodes.add(next));
      const partner = node < 0 ? matches[~node] : partners[node];
      if (partner !== undefined) {
        nodes.add(node < 0 ? partner : ~partner);
      }
    }
    return {
      base: sorted([...nodes].filter(node => node >= 0)),
      cells: sorted([...nodes].filter(node => node < 0).map(node => ~node))
    };
  });
}

/** The fragments that a cell has more often than its other version, if it has one. */
function onlyIn(cell: ICell, version?: ICell): string[] {
  if (cell.source === version?.source) {
    return [];
  }
  const counts = new Map<string, number>();
  for (const fragment of version ? fragmentsOf(version) : []) {
    counts.set(fragment, (counts.get(fragment) ?? 0) + 1);
  }
  return fragmentsOf(cell).filter(fragment => {
    const left = counts.get(fragment) ?? 0;
    counts.set(fragment, left - 1);
    return left <= 0;
  });
}
