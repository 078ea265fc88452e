import { diffArrays } from 'diff';
import type { ITextEdit } from '../attachments/links';
import { longestRise } from './sequence';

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

/**
 * Hunks as git's merge would find them. Items that each list has just once are lined up first,
 * so that empty lines cannot outweigh them, and a hunk that could lie in several places takes
 * the last. Equal changes of two lists then come out as equal hunks.
 */
export function steadyHunks(
  before: readonly string[],
  after: readonly string[]
): IHunk[] {
  const [was, now] = [before, after].map(list => {
    const places = new Map<string, number>();
    list.forEach((item, at) => places.set(item, places.has(item) ? -1 : at));
    return places;
  });
  const anchors = longestRise(
    after.flatMap((item, at) => {
      const from = was.get(item) ?? -1;
      return from >= 0 && now.get(item) === at && item.trim() ? from : [];
    })
  );
  const hunks: IHunk[] = [];
  let [from, to] = [0, 0];
  for (const anchor of [...anchors, before.length]) {
    const next = now.get(before[anchor]) ?? after.length;
    if (anchor > from || next > to) {
      const found = hunksBetween(
        before.slice(from, anchor),
        after.slice(to, next)
      );
      found.forEach(({ start, end, items }, at) => {
        const limit = from + (found[at + 1]?.start ?? anchor - from);
        const hunk = slid(
          { start: from + start, end: from + end, items },
          before,
          limit
        );
        const open =
          hunks.at(-1)?.end === from + start ? hunks.pop() : undefined;
        hunks.push(
          open
            ? {
                start: open.start,
                end: from + end,
                items: open.items.concat(items)
              }
            : hunk
        );
      });
    }
    [from, to] = [anchor + 1, next + 1];
  }
  return hunks;
}

/** An insertion or a deletion, as far down as it has the same effect, but not past `limit`. */
function slid(hunk: IHunk, before: readonly string[], limit: number): IHunk {
  const { start, end, items } = hunk;
  if (start < end && items.length > 0) {
    return hunk;
  }
  const moving = start < end ? before.slice(start, end) : items;
  let by = 0;
  while (end + by < limit && before[end + by] === moving[by % moving.length]) {
    by++;
  }
  return {
    start: start + by,
    end: end + by,
    items: items.map((_, at) => items[(at + by) % items.length])
  };
}

/** The edits that turn one text into another, in order. Unchanged lines and words are in none. */
export function editsBetween(before: string, after: string): ITextEdit[] {
  return editsByTokens(before, after, /\n|[^\n]+/g, 0).flatMap(
    ({ start, end, text }) =>
      editsByTokens(before.slice(start, end), text, /\s|\S+/g, start)
  );
}

function editsByTokens(
  before: string,
  after: string,
  token: RegExp,
  offset: number
): ITextEdit[] {
  const tokens: string[] = before.match(token) ?? [];
  const starts = [offset];
  tokens.forEach((each, at) => starts.push(starts[at] + each.length));
  return hunksBetween(tokens, after.match(token) ?? []).map(hunk => ({
    start: starts[hunk.start],
    end: starts[hunk.end],
    text: hunk.items.join('')
  }));
}
