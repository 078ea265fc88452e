// The three-way merge of a cell's source. node-diff3 does not fit: it takes changes of
// neighbouring lines for a conflict, and quadratic time where lines or words repeat.
import { findCandidates } from '../../expressions/candidates';
import { isSameJson } from '../../json';
import { quotedSpans, type IClash, type Piece } from '../conflicts';
import type { Versions } from './versions';
import { hunksBetween, linesOf, type IHunk } from '../hunks';

/** Merge by lines and, in prose, by words where both sides changed one line. */
export function mergeText(texts: Versions<string>, isProse: boolean): Piece[] {
  const [base, ours, theirs] = [texts.base, texts.ours, texts.theirs].map(
    linesOf
  );
  let code: Set<string> | undefined;
  return mergeLists({ base, ours, theirs }, linesClash).flatMap(
    (piece): Piece[] => {
      if (typeof piece === 'string') {
        return [piece];
      }
      if (isProse) {
        const known = (code ??= new Set(
          Object.values(texts).flatMap(codeLines)
        ));
        const lines = [...piece.base, ...piece.ours, ...piece.theirs];
        const hasCode = lines.some(line => line.trim() && known.has(line));
        const merged = hasCode ? undefined : mergeWords(piece);
        if (merged !== undefined) {
          return merged.split('\n');
        }
      }
      return narrowed(piece);
    }
  );
}

/** A clash, with the lines that both sides begin or end with outside it. */
export function narrowed({ ours, theirs }: IClash): Piece[] {
  const most = Math.min(ours.length, theirs.length);
  let [head, tail] = [0, 0];
  while (head < most && ours[head] === theirs[head]) {
    head++;
  }
  while (head + tail < most && ours.at(-1 - tail) === theirs.at(-1 - tail)) {
    tail++;
  }
  const middle = (lines: readonly string[]): string[] =>
    lines.slice(head, lines.length - tail);
  return [
    ...ours.slice(0, head),
    { ours: middle(ours), theirs: middle(theirs) },
    ...ours.slice(ours.length - tail)
  ];
}

/** @param clash Whether two changes that touch, but share no item, are one too many. */
function mergeLists(
  { base, ours, theirs }: Versions<string[]>,
  clash: (a: IHunk, b: IHunk) => boolean
): (string | Versions<string[]>)[] {
  const changes = [ours, theirs]
    .flatMap((list, side) =>
      hunksBetween(base, list).map(hunk => ({ ...hunk, side }))
    )
    .sort((a, b) => a.start - b.start || a.end - b.end);
  const result: (string | Versions<string[]>)[][] = [];
  let done = 0;
  for (let next = 0; next < changes.length;) {
    const group = [changes[next++]];
    let [last] = group;
    for (; next < changes.length; next++) {
      const change = changes[next];
      if (
        change.start > last.end ||
        (change.start === last.end && !clash(last, change))
      ) {
        break;
      }
      group.push(change);
      last = change.end >= last.end ? change : last;
    }
    const { start } = group[0];
    const original = base.slice(start, last.end);
    const [ours, theirs] = [0, 1].map(side =>
      group
        .filter(hunk => hunk.side === side)
        .reduceRight(
          (items, hunk) =>
            items
              .slice(0, hunk.start - start)
              .concat(hunk.items, items.slice(hunk.end - start)),
          original
        )
    );
    const isAgreed = group.length === 1 || isSameJson(ours, theirs);
    result.push(
      base.slice(done, start),
      isAgreed
        ? group[0].side === 0
          ? ours
          : theirs
        : [{ base: original, ours, theirs }]
    );
    done = last.end;
  }
  return [...result, base.slice(done)].flat();
}

/** Neighbours merge if one is an edit line for line. Otherwise their order is a guess. */
function linesClash(a: IHunk, b: IHunk): boolean {
  const isLineForLine = ({ start, end, items }: IHunk): boolean =>
    items.length === end - start;
  const added = new Set(a.items.filter(line => line.trim()));
  return (
    (!isLineForLine(a) && !isLineForLine(b)) ||
    b.items.some(line => added.has(line))
  );
}

function mergeWords(lines: Versions<string[]>): string | undefined {
  const [base, ours, theirs] = [lines.base, lines.ours, lines.theirs].map(
    list => wordsOf(list.join('\n'))
  );
  // Neighbouring words never merge: "10 km" must not become "20 miles".
  const words = mergeLists({ base, ours, theirs }, () => true);
  return base.length > 0 && words.every(word => typeof word === 'string')
    ? words.join('')
    : undefined;
}

const INLINE_CODE =
  /(?<!`)(`+)[^`]+\1|\$\$[^$]+\$\$|\$[^\s$](?:[^$]*[^\s$])?\$(?!\d)|\\\([^]{0,500}?\\\)|<[a-z][^<>]*>/g;
// Chinese and Japanese have no spaces, so there a word ends at a comma or a full stop.
const WORD = /(?:[^\s、。，]+[、。，]*|[、。，]+)\s*|\s+/g;

/** Words with the space after them. An expression, a formula or inline code is one word. */
function wordsOf(text: string): string[] {
  let masked = '';
  for (const { start, end } of findCandidates(text)) {
    masked += text.slice(masked.length, start) + 'x'.repeat(end - start);
  }
  masked = (masked + text.slice(masked.length)).replace(INLINE_CODE, code =>
    'x'.repeat(code.length)
  );
  return [...masked.matchAll(WORD)].map(({ 0: word, index }) =>
    text.slice(index, index + word.length)
  );
}

const BLOCK_OF_CODE =
  /\$\$[^$]*\n[^$]*\$\$|\\begin\{[^]*?(?:\\end\{|(?![^]))|^(?: {4}|\t)(?![ \t]*(?:[-*+]|\d+[.)])\s).*/gm;

/** The lines of markdown that are code or a displayed formula. */
function codeLines(source: string): string[] {
  const blocks = [...source.matchAll(BLOCK_OF_CODE)].map(
    ({ 0: text, index }) => [index, index + text.length]
  );
  return [...quotedSpans(source, 'markdown'), ...blocks].flatMap(
    ([start, end]) => source.slice(start, end).split('\n')
  );
}
