// Two texts side by side: the lines that differ, and in those the words.
import { hunksBetween, linesOf } from './hunks';

/** Unchanged lines that stay in sight on each side of a change. */
const CONTEXT = 3;
/** In longer changes, no words are marked. */
const MAX_MARKED_LENGTH = 50_000;
// A number is one word, so that its changed digit never stands alone.
const WORD = /\d+(?:[.,]\d+)+|[\u3040-\u9fff]|[\p{L}\p{M}\p{N}_]+|[ \t]+|[^]/gu;

export interface IWords {
  readonly text: string;
  readonly isChanged: boolean;
}

export type MarkedLine = readonly IWords[];

export type Block =
  /** `folded` lines are unchanged too, and far from any change. */
  | { readonly kind: 'same' | 'folded'; readonly lines: readonly string[] }
  | {
      readonly kind: 'changed';
      readonly removed: readonly MarkedLine[];
      readonly added: readonly MarkedLine[];
    };

/** Every line of both texts, once. */
export function compareText(earlier: string, current: string): Block[] {
  const before = linesOf(earlier);
  const blocks: Block[] = [];
  let done = 0;
  const keepUntil = (end: number, tail: number): void => {
    const head = blocks.length > 0 || tail === 0 ? CONTEXT : 0;
    const cuts =
      end - done > head + tail + 1
        ? [done, done + head, end - tail, end]
        : [done, end];
    cuts.slice(1).forEach((cut, at) => {
      if (cut > cuts[at]) {
        blocks.push({
          kind: at === 1 ? 'folded' : 'same',
          lines: before.slice(cuts[at], cut)
        });
      }
    });
  };
  for (const { start, end, items } of hunksBetween(before, linesOf(current))) {
    keepUntil(start, CONTEXT);
    const [removed, added] = markWords(before.slice(start, end), items);
    blocks.push({ kind: 'changed', removed, added });
    done = end;
  }
  keepUntil(before.length, 0);
  return blocks;
}

function markWords(...sides: (readonly string[])[]): MarkedLine[][] {
  const texts = sides.map(lines => lines.join('\n'));
  if (texts.some(text => !text || text.length > MAX_MARKED_LENGTH)) {
    return sides.map(lines => lines.map(text => [{ text, isChanged: false }]));
  }
  const [before, after] = texts.map((text): string[] => text.match(WORD) ?? []);
  const [removed, added]: IWords[][] = [[], []];
  let done = 0;
  for (const { start, end, items } of hunksBetween(before, after)) {
    const text = before.slice(done, start).join('');
    // The space between two changed words is part of the change.
    const kept = { text, isChanged: done > 0 && text === ' ' };
    removed.push(kept, {
      text: before.slice(start, end).join(''),
      isChanged: true
    });
    added.push(kept, { text: items.join(''), isChanged: true });
    done = end;
  }
  const rest = { text: before.slice(done).join(''), isChanged: false };
  return [removed, added].map(parts => intoLines([...parts, rest]));
}

function intoLines(parts: readonly IWords[]): MarkedLine[] {
  const lines: IWords[][] = [[]];
  for (const { text, isChanged } of parts) {
    text.split('\n').forEach((piece, at) => {
      if (at > 0) {
        lines.push([]);
      }
      const line = lines.at(-1)!;
      if (piece) {
        const open =
          line.at(-1)?.isChanged === isChanged ? line.pop() : undefined;
        line.push({ text: (open?.text ?? '') + piece, isChanged });
      }
    });
  }
  return lines;
}
