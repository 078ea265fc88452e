// Which cells a merge has, and in what order.
import type { ICell } from '../../notebook/value';
import { alignCells, identify, matchCells, matchIds } from '../cells';
import type { Side } from '../conflicts';
import { unmoved } from '../pairing';
import { areAlike } from '../similar';
import { other, SIDES, type Versions } from './versions';

/** One cell, by its index in each version that has it. */
export interface IPlace extends Partial<Versions<number>> {
  /** Set if the sides put it in two places, which are both listed: whose place this is. */
  readonly chosenBy?: Side;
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
}

type Entries = Record<Side, IEntry[]>;

/** Every cell that either side has, once, unless the sides disagree about its place. */
export function mergeOrder(cells: Versions<readonly ICell[]>): IPlace[] {
  const entries = {
    ours: entriesOf(cells, 'ours'),
    theirs: entriesOf(cells, 'theirs')
  };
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
  joinAdditions(entries, cells);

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
      const { side, index, base, isPlaced, twin } = entry;
      const isDisputed = isPlaced && twin?.isPlaced && !isAgreed(entry);
      return {
        base,
        [side]: index,
        [other(side)]: twin?.index,
        ...(isDisputed && { chosenBy: side })
      };
    });
}

function entriesOf(cells: Versions<readonly ICell[]>, side: Side): IEntry[] {
  const matches = alignCells(cells[side], cells.base);
  const stayed = unmoved(matches);
  let slot = -1;
  return matches.map((base, index) => {
    const isPlaced = base === undefined || !stayed.has(base);
    slot = isPlaced ? slot : base;
    return { side, index, base, isPlaced, slot, gap: -1 };
  });
}

function join(a: IEntry, b?: IEntry): void {
  if (b && !a.twin && !b.twin) {
    a.twin = b;
    b.twin = a;
  }
}

/** Find the cells that both sides added: those with one new id, or one text at one place. */
function joinAdditions(
  entries: Entries,
  cells: Versions<readonly ICell[]>
): void {
  const oldIds = new Set(cells.base.map(cell => cell.id));
  matchIds(cells.ours.map(identify), cells.theirs.map(identify)).forEach(
    (at, index) => {
      const [a, b] = [entries.ours[index], entries.theirs[at ?? -1]];
      if (
        b &&
        (a.base ?? b.base) === undefined &&
        !oldIds.has(cells.ours[index].id)
      ) {
        join(a, b);
      }
    }
  );
  const [ours, theirs] = SIDES.map(side =>
    entries[side].filter(({ base, twin }) => base === undefined && !twin)
  );
  const [ourTexts, theirTexts] = [ours, theirs].map(added =>
    added.map(({ side, index, gap }) => ({
      content: `${gap} ${identify(cells[side][index]).content}`
    }))
  );
  matchCells(ourTexts, theirTexts).forEach((at, i) =>
    join(ours[i], theirs[at ?? -1])
  );
  if (cells.base.length === 0) {
    // Both added the file. Cells that nearly agree are two versions of one.
    alignCells(cells.ours, cells.theirs).forEach((at, index) => {
      if (at !== undefined && areAlike(cells.ours[index], cells.theirs[at])) {
        join(entries.ours[index], entries.theirs[at]);
      }
    });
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
