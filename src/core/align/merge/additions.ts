// Recognizing the cells that both sides have added, so that none stands twice.
import type { ICell } from '../../notebook/value';
import { identify, matchCells, matchIds } from '../cells';
import type { Side } from '../conflicts';
import { Pairing, type Matches } from '../pairing';
import { pairSimilar } from '../similar';
import { bodyOf } from './text';
import { fragmentsOf, hasWords } from './units';
import { other, SIDES, type Versions } from './versions';

/** The share of their words that makes two new cells one, though they are in different places. */
const NEARLY_SAME = 0.8;

/** A cell that a side has added. */
export interface IAddition {
  readonly side: Side;
  readonly index: number;
  /** Equal for additions between the same two cells. */
  readonly gap: number;
}

type Additions<T> = Record<Side, T[]>;

/**
 * The additions that are versions of one another. A set is ours and theirs, or else one cell
 * and the several in which the other side has its text.
 */
export function relatedAdditions<T extends IAddition>(
  additions: Additions<T>,
  cells: Versions<readonly ICell[]>
): T[][] {
  const sets: T[][] = [];
  const taken = new Set<T>();
  const take = (set: T[]): void => {
    sets.push(set);
    set.forEach(each => taken.add(each));
  };
  const cellOf = ({ side, index }: T): ICell => cells[side][index];
  const free = ({ ours, theirs }: Additions<T>): Additions<T> => ({
    ours: ours.filter(each => !taken.has(each)),
    theirs: theirs.filter(each => !taken.has(each))
  });
  const pair = (
    among: Additions<T>,
    match: (ours: ICell[], theirs: ICell[]) => Matches
  ): void => {
    const { ours, theirs } = free(among);
    if (ours.length > 0 && theirs.length > 0) {
      match(ours.map(cellOf), theirs.map(cellOf)).forEach(
        (at, i) => at !== undefined && take([ours[i], theirs[at]])
      );
    }
  };
  if (SIDES.some(side => additions[side].length === 0)) {
    return [];
  }

  const oldIds = new Set(cells.base.map(cell => cell.id));
  const byId = matchIds(cells.ours.map(identify), cells.theirs.map(identify));
  const theirs = new Map(additions.theirs.map(each => [each.index, each]));
  for (const each of additions.ours) {
    const twin = theirs.get(byId[each.index] ?? -1);
    if (twin && !oldIds.has(cellOf(each).id)) {
      take([each, twin]);
    }
  }

  const gaps = new Map<number, Additions<T>>();
  for (const each of [...additions.ours, ...additions.theirs]) {
    const gap = gaps.get(each.gap) ?? { ours: [], theirs: [] };
    gaps.set(each.gap, gap);
    gap[each.side].push(each);
  }
  for (const gap of gaps.values()) {
    pair(gap, sameText);
    for (const side of SIDES) {
      const { [side]: hosts, [other(side)]: guests } = free(gap);
      contained(hosts, guests, cellOf).forEach(take);
    }
    pair(gap, (ours, theirs) => similar(ours, theirs));
  }

  // A cell that the notebook already has, such as `df.head()`, is meant to be repeated.
  const old = new Set(cells.base.map(({ source }) => bodyOf(source)));
  const isTelling = (each: T): boolean => {
    const body = bodyOf(cellOf(each).source);
    return hasWords(body) && !old.has(body);
  };
  const anywhere = {
    ours: additions.ours.filter(isTelling),
    theirs: additions.theirs.filter(isTelling)
  };
  pair(anywhere, sameText);
  pair(anywhere, (ours, theirs) => similar(ours, theirs, NEARLY_SAME));
  return sets;
}

function sameText(ours: ICell[], theirs: ICell[]): Matches {
  const [a, b] = [ours, theirs].map(cells =>
    cells.map(cell =>
      identify({ cell_type: cell.cell_type, source: bodyOf(cell.source) })
    )
  );
  return matchCells(a, b);
}

function similar(ours: ICell[], theirs: ICell[], least?: number): Matches {
  const pairing = new Pairing(ours.length, theirs.length);
  pairSimilar(pairing, ours, theirs, false, least);
  return pairing.matches;
}

/** Each of `hosts` that has all the text of some of `guests`, followed by those. */
function contained<T>(
  hosts: T[],
  guests: T[],
  cellOf: (each: T) => ICell
): T[][] {
  const holders = new Map<string, { set: T[]; all: Set<string> }>();
  const found = (guests.length > 0 ? hosts : []).map(host => {
    const holder = { set: [host], all: new Set(fragmentsOf(cellOf(host))) };
    holder.all.forEach(fragment => holders.set(fragment, holder));
    return holder.set;
  });
  for (const guest of found.length > 0 ? guests : []) {
    const fragments = fragmentsOf(cellOf(guest));
    fragments
      .map(fragment => holders.get(fragment))
      .find(holder => fragments.every(each => holder?.all.has(each)))
      ?.set.push(guest);
  }
  return found.filter(set => set.length > 1);
}
