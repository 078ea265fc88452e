// Which cells a merge has, and in what order.
import { isSameJson } from '../../json';
import type { ICell } from '../../notebook/value';
import { alignCells, identify } from '../cells';
import type { Side } from '../conflicts';
import { unmoved, type Matches } from '../pairing';
import { relatedAdditions } from './additions';
import type { IBlock } from './blocks';
import { mapSides, other, SIDES, type Sides, type Versions } from './versions';

/** One cell, by its index in each version that has it. */
export interface IPlace extends Partial<Versions<number>> {
  /** Set if the sides put it in two places, which are both listed: whose place this is. */
  readonly chosenBy?: Side;
  /** Set if the place is that of all these cells, and the indices are those of the first. */
  readonly block?: IBlock;
  /** Set for a cell of one side that is in a conflict together with all others that have this. */
  readonly group?: IGroup;
}

interface IGroup {
  /** The cells of the base that the conflict is about. */
  readonly base: readonly number[];
}

/** A cell of one side. */
interface IEntry {
  readonly side: Side;
  readonly index: number;
  readonly base?: number;
  /** Whether this side put it here, by adding or moving it. */
  readonly isPlaced: boolean;
  /** The base index of the nearest cell, this or one above, that this side left in place. */
  readonly slot: number;
  /** The same for the nearest cell that both sides left in place. */
  gap: number;
  /** The same cell on the other side. */
  twin?: IEntry;
  readonly block?: IBlock;
  group?: IGroup;
}

type Entries = Sides<IEntry[]>;

/**
 * Every cell that either side has, once, unless the sides disagree about its place.
 *
 * @param unplaced The cells of the base whose place there says nothing.
 */
export function mergeOrder(
  cells: Versions<readonly ICell[]>,
  matches: Sides<Matches>,
  blocks: readonly IBlock[],
  unplaced: ReadonlySet<number>
): IPlace[] {
  const heeded = blocks.filter(
    block => isWhole(block) || isAtOdds(block, cells, matches)
  );
  const entries = mapSides(side =>
    entriesOf(side, matches[side], heeded, unplaced)
  );
  const byBase = new Map(entries.theirs.map(entry => [entry.base, entry]));
  entries.ours.forEach(entry =>
    join(entry, entry.base === undefined ? undefined : byBase.get(entry.base))
  );
  for (const side of SIDES) {
    let gap = -1;
    for (const entry of entries[side]) {
      gap = entry.gap =
        !entry.isPlaced && entry.twin?.isPlaced === false ? entry.slot : gap;
    }
  }
  const [ours, theirs] = SIDES.map(side =>
    entries[side].filter(({ base, group }) => base === undefined && !group)
  );
  for (const set of relatedAdditions({ ours, theirs }, cells)) {
    if (set.length === 2) {
      join(set[0], set[1]);
    } else {
      const group = { base: [] };
      set.forEach(entry => (entry.group = group));
    }
  }
  return interleaved(entries);
}

/** The places of two notebooks with no base. Each stretch in which they differ is a group. */
export function orderOfRivals(cells: Versions<readonly ICell[]>): IPlace[] {
  const [ours, theirs] = SIDES.map(side =>
    entriesOf(
      side,
      cells[side].map(() => undefined),
      [],
      new Set()
    )
  );
  alignCells(cells.ours, cells.theirs).forEach((at, index) =>
    join(ours[index], theirs[at ?? -1])
  );
  let group: IGroup | undefined;
  return interleaved({ ours, theirs }).map(place => {
    if (place.ours !== undefined && place.theirs !== undefined) {
      group = undefined;
      return place;
    }
    // An empty cell is not worth a question.
    const { source } = cells.ours[place.ours!] ?? cells.theirs[place.theirs!];
    return source ? { ...place, group: (group ??= { base: [] }) } : place;
  });
}

function interleaved(entries: Entries): IPlace[] {
  const followers = new Map(SIDES.flatMap(side => followersIn(entries, side)));
  const following = new Set([...followers.values()].flat());
  const [ours, theirs] = SIDES.map(side =>
    entries[side].filter(
      entry =>
        (entry.isPlaced || !entry.twin?.isPlaced) && !following.has(entry)
    )
  );
  const agreed = unmoved(
    ours.map(({ twin, gap, isPlaced }) =>
      twin?.gap === gap && twin.isPlaced === isPlaced ? twin.index : undefined
    )
  );
  const isAgreed = ({ side, index, twin }: IEntry): boolean =>
    !!twin && agreed.has(side === 'theirs' ? index : twin.index);

  const order: IEntry[] = [];
  for (let [i, j] = [0, 0]; i < ours.length || j < theirs.length;) {
    const [a, b] = [ours[i], theirs[j]].map(entry =>
      entry && !isAgreed(entry) ? entry : undefined
    );
    // Where both sides add something at one place, ours comes first.
    if (b && !(a && a.slot <= b.slot)) {
      order.push(theirs[j++]);
    } else {
      order.push(ours[i++]);
      j += a ? 0 : 1;
    }
  }
  return order
    .flatMap(entry => [entry, ...(followers.get(entry) ?? [])])
    .map(entry => {
      const { side, index, base, isPlaced, twin, block, group } = entry;
      const isDisputed = isPlaced && twin?.isPlaced && !isAgreed(entry);
      return {
        base,
        block,
        group,
        [side]: index,
        [other(side)]: twin?.index,
        ...(isDisputed && { chosenBy: side })
      };
    });
}

function isRun(indices: readonly number[]): boolean {
  return indices.length > 0 && indices.at(-1)! - indices[0] < indices.length;
}

/** Whether each side has the cells of a block in one piece, so that they have one place. */
function isWhole(block: IBlock): boolean {
  return SIDES.every(side => isRun(block[side]));
}

/** Whether a block in pieces needs a conflict. If only one side has a hand in that, it does not. */
function isAtOdds(
  block: IBlock,
  cells: Versions<readonly ICell[]>,
  matches: Sides<Matches>
): boolean {
  const [ours, theirs] = SIDES.map(side =>
    block[side].map(at => identify(cells[side][at]).content)
  );
  const hasLeftAlone = (side: Side): boolean =>
    !block.cutters.has(side) &&
    isRun(block[side]) &&
    isSameJson(
      block[side].map(at => matches[side][at]),
      block.base
    );
  return !isSameJson(ours, theirs) && !SIDES.some(hasLeftAlone);
}

/** A whole block is one entry. The cells of any other are a group, and stay where they are. */
function entriesOf(
  side: Side,
  matches: Matches,
  blocks: readonly IBlock[],
  unplaced: ReadonlySet<number>
): IEntry[] {
  const owners = new Map(
    blocks.flatMap(block => block[side].map(at => [at, block]))
  );
  const items = matches.flatMap<
    Pick<IEntry, 'index' | 'base' | 'block' | 'group'>
  >((base, index) => {
    const block = owners.get(index);
    if (!block) {
      return { index, base };
    }
    if (!isWhole(block)) {
      return { index, group: block };
    }
    return index === block[side][0]
      ? { index, base: block.base[0], block }
      : [];
  });
  const stayed = unmoved(
    items.map(({ base }) => (unplaced.has(base ?? -1) ? undefined : base))
  );
  let slot = -1;
  return items.map(({ index, base, block, group }) => {
    const isPlaced = base === undefined || !stayed.has(base);
    slot = isPlaced ? slot : base;
    return { side, index, base, block, group, isPlaced, slot, gap: -1 };
  });
}

function join(a: IEntry, b?: IEntry): void {
  if (b && !a.twin && !b.twin) {
    a.twin = b;
    b.twin = a;
  }
}

/** What a side added between two cells that the other moved together, by the first of them. */
function followersIn(entries: Entries, side: Side): [IEntry, IEntry[]][] {
  const runs: [IEntry, IEntry[]][] = [];
  const movedTo = (entry?: IEntry): IEntry | undefined =>
    entry && !entry.isPlaced && entry.twin?.isPlaced ? entry.twin : undefined;
  let above: IEntry | undefined;
  let added: IEntry[] = [];
  for (const entry of entries[side]) {
    if (entry.base === undefined && !entry.twin) {
      added.push(entry);
      continue;
    }
    const [first, second] = [movedTo(above), movedTo(entry)];
    if (
      first &&
      second &&
      first.index < second.index &&
      first.slot === second.slot
    ) {
      runs.push([first, added]);
    }
    [above, added] = [entry, []];
  }
  return runs;
}
