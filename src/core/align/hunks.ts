import { diffArrays } from 'diff';

/** With more changed items, all between the first and the last of them counts as replaced. */
const MAX_EDITS = 2000;

/** Items in the place of those from `start` up to `end`. */
export interface IHunk {
  readonly start: number;
  readonly end: number;
  readonly items: readonly string[];
}

export function linesOf(text: string): string[] {
  return text ? text.split('\n') : [];
}

/** What turns `before` into `after`, in order. No two hunks touch. */
export function hunksBetween(
  before: readonly string[],
  after: readonly string[]
): IHunk[] {
  const most = Math.min(before.length, after.length);
  let [at, tail] = [0, 0];
  while (at < most && before[at] === after[at]) {
    at++;
  }
  while (at + tail < most && before.at(-1 - tail) === after.at(-1 - tail)) {
    tail++;
  }
  const [removed, added] = [before, after].map(list =>
    list.slice(at, list.length - tail)
  );
  const changes = diffArrays(removed, added, { maxEditLength: MAX_EDITS });
  if (!changes) {
    return [{ start: at, end: at + removed.length, items: added }];
  }
  const hunks: IHunk[] = [];
  for (const { value, added, removed } of changes) {
    const end = added ? at : at + value.length;
    if (added || removed) {
      const open = hunks.at(-1)?.end === at ? hunks.pop() : undefined;
      const items = (open?.items ?? []).concat(added ? value : []);
      hunks.push({ start: open?.start ?? at, end, items });
    }
    at = end;
  }
  return hunks;
}
