import { longestRise } from './sequence';

/** For each cell, the index of the same cell in the earlier notebook, if it has one. */
export type Matches = (number | undefined)[];

/** The indices of cells that have no partner yet. */
export interface IUnpaired {
  readonly found: number[];
  /** In the earlier notebook. */
  readonly lost: number[];
}

/** The earlier indices of as many cells as can be said to have kept their order. */
export function unmoved(matches: Matches): Set<number> {
  return new Set(longestRise(matches.filter(from => from !== undefined)));
}

/** For each earlier cell, the index of the same cell now. */
export function inverse(matches: Matches): Matches {
  const partners: Matches = [];
  matches.forEach((from, to) => from !== undefined && (partners[from] = to));
  return partners;
}

/** Each of these indices once, in order. */
export function sorted(indices: readonly number[]): number[] {
  return [...new Set(indices)].sort((a, b) => a - b);
}

export function append<K, T>(lists: Map<K, T[]>, key: K, item: T): void {
  const list = lists.get(key);
  if (list) {
    list.push(item);
  } else {
    lists.set(key, [item]);
  }
}

/** An alignment in the making. The first partner that a cell is given stays. */
export class Pairing {
  readonly matches: Matches;

  private readonly _taken: boolean[];

  constructor(count: number, earlierCount: number) {
    this.matches = new Array(count).fill(undefined);
    this._taken = new Array(earlierCount).fill(false);
  }

  pair(to: number, from: number | undefined): void {
    if (
      from !== undefined &&
      this.matches[to] === undefined &&
      !this._taken[from]
    ) {
      this.matches[to] = from;
      this._taken[from] = true;
    }
  }

  unpaired(): IUnpaired {
    return {
      found: [...this.matches.keys()].filter(
        to => this.matches[to] === undefined
      ),
      lost: [...this._taken.keys()].filter(from => !this._taken[from])
    };
  }

  /** The stretches between unmoved cells in which both notebooks have unpaired ones. */
  gaps(): IUnpaired[] {
    const anchors = unmoved(this.matches);
    const gaps: IUnpaired[] = [];
    let found: number[] = [];
    let next = 0;
    const closeAt = (anchor: number): void => {
      const lost: number[] = [];
      for (; next < anchor; next++) {
        if (!this._taken[next]) {
          lost.push(next);
        }
      }
      if (found.length > 0 && lost.length > 0) {
        gaps.push({ found, lost });
      }
      found = [];
    };
    this.matches.forEach((from, to) => {
      if (from === undefined) {
        found.push(to);
      } else if (anchors.has(from)) {
        closeAt(from);
      }
    });
    closeAt(this._taken.length);
    return gaps;
  }
}
