import { diffArrays } from 'diff';
import type { ITextEdit } from '../attachments/links';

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
