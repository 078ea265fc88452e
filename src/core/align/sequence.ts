// Lining up two lists, in time that stays close to linear.

/** After this many edits the best path so far is taken, and the search starts afresh. */
const MAX_EDITS = 128;

/** Replace, delete, insert: how many diagonals back each starts, and its step in each list. */
const STEPS = [
  [1, 1, 1],
  [2, 1, 0],
  [0, 0, 1]
];

/** A longest rising subsequence of distinct numbers. */
export function longestRise(numbers: readonly number[]): number[] {
  // For each length, where the subsequence of that length with the lowest end ends.
  const ends: number[] = [];
  const previous = numbers.map((number, at) => {
    let [low, high] = [0, ends.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (numbers[ends[middle]] < number) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    ends[low] = at;
    return low > 0 ? ends[low - 1] : -1;
  });
  const rise: number[] = [];
  for (let at = ends.at(-1) ?? -1; at >= 0; at = previous[at]) {
    rise.push(numbers[at]);
  }
  return rise.reverse();
}

/** Edits that lead to `a[x]` and `b[y]`, and end with `run` equal items. */
interface IPath {
  readonly x: number;
  readonly y: number;
  readonly run: number;
  readonly before?: IPath;
}

/**
 * The indices of the items that stay when the fewest edits turn `a` into `b`.
 *
 * This is Ukkonen's algorithm, in which a replacement is one edit. For Myers', which `diff`
 * has, it is two, so that an edit amid equal items becomes an insertion there and a deletion
 * somewhere else.
 */
export function commonItems<T>(
  a: readonly T[],
  b: readonly T[]
): [number, number][] {
  const slide = (x: number, y: number, before?: IPath): IPath => {
    let run = 0;
    while (
      x + run < a.length &&
      y + run < b.length &&
      a[x + run] === b[y + run]
    ) {
      run++;
    }
    return { x: x + run, y: y + run, run, before };
  };
  const isDone = ({ x, y }: IPath): boolean => x === a.length && y === b.length;
  let best = slide(0, 0);
  while (!isDone(best)) {
    // The furthest path on each diagonal.
    let paths: (IPath | undefined)[] = [best];
    for (let edits = 0; edits < MAX_EDITS && !isDone(best); edits++) {
      const next: typeof paths = [];
      for (let k = 0; k < paths.length + 2; k++) {
        let [x, y, from] = [-1, -1, best];
        for (const [back, dx, dy] of STEPS) {
          const path = k < back ? undefined : paths[k - back];
          if (
            path &&
            path.x + dx > x &&
            path.x + dx <= a.length &&
            path.y + dy <= b.length
          ) {
            [x, y, from] = [path.x + dx, path.y + dy, path];
          }
        }
        const path = x < 0 ? undefined : slide(x, y, from);
        next.push(path);
        best = path && path.x + path.y > best.x + best.y ? path : best;
      }
      paths = next;
    }
  }
  const pairs: [number, number][] = [];
  for (let path: IPath | undefined = best; path; path = path.before) {
    for (let back = 1; back <= path.run; back++) {
      pairs.push([path.x - back, path.y - back]);
    }
  }
  return pairs.reverse();
}
