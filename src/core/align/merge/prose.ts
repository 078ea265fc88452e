// The three-way merge of text by its units, which are sentences in prose.
//
// A text is a list of tokens in which gaps and units alternate: "One. Two.\n\nThree." is
// ['', 'One.', ' ', 'Two.', '\n\n', 'Three.', '']. Only the units are lined up, since one space
// is like any other, and the gaps follow.
import type { Piece, Side } from '../conflicts';
import { steadyHunks, type IHunk } from '../hunks';
import { areAlike } from '../similar';
import { applyChanges } from './threeway';
import { unitsOf, type IText, type IUnit } from './units';
import { other, type Versions } from './versions';

/** In a gap, the end of one cell and the start of the next. */
export const CUT = '\uffff';

/** The share of its words that shows a unit to be an edit of the one that had its place. */
const EDITED = 0.4;

export interface ITokens {
  readonly tokens: readonly string[];
  readonly units: readonly IUnit[];
}

interface IChange extends IHunk {
  /** Both are empty for a change of a gap or of layout. */
  readonly removed: readonly IUnit[];
  readonly added: readonly IUnit[];
  /** It only wraps or pads the text anew, and so gives way to any other change of that token. */
  readonly isLayout?: boolean;
  /** An insertion that belongs no more to the unit before it than to the one after. */
  readonly isLoose?: boolean;
}

export function tokensOf(cells: readonly IText[]): ITokens {
  const tokens = [''];
  const units = cells.flatMap(({ source, cell_type }, at) => {
    const found = unitsOf(source, cell_type);
    let gap = tokens.pop() + (at > 0 ? CUT : '');
    let done = 0;
    for (const { start, end } of found) {
      tokens.push(gap + source.slice(done, start), source.slice(start, end));
      [gap, done] = ['', end];
    }
    tokens.push(gap + source.slice(done));
    return found;
  });
  return { tokens, units };
}

/** @returns Tokens, and not lines. */
export function mergeTokens(texts: Versions<ITokens>): Piece[] {
  const { tokens } = texts.base;
  const changes = {
    ours: changesOf(texts.base, texts.ours),
    theirs: changesOf(texts.base, texts.theirs)
  };
  const keptOf = (side: Side): IChange[] => {
    const isTaken = new Uint8Array(tokens.length);
    changes[other(side)]
      .filter(({ isLayout }) => !isLayout || side === 'theirs')
      .forEach(({ start, end }) => isTaken.fill(1, start, end));
    return changes[side].filter(
      ({ isLayout, start }) => !isLayout || !isTaken[start]
    );
  };
  return applyChanges(
    tokens,
    { ours: keptOf('ours'), theirs: keptOf('theirs') },
    (first, second) => clash(first, second, tokens)
  );
}

function clash(a: IChange, b: IChange, tokens: readonly string[]): boolean {
  const isApart = a.end < b.start;
  if (a.isLayout || b.isLayout || (isApart && a.end % 2 === 1)) {
    return false;
  }
  const units = [a, b].map(({ removed, added }) => [...removed, ...added]);
  if (units.some(list => list.length === 0)) {
    // Nobody can say on which side of a new break such an insertion belongs.
    return !isApart && !!(a.isLoose || b.isLoose);
  }
  const keys = new Set(a.added.map(({ key }) => key));
  if (b.added.some(({ key }) => keys.has(key))) {
    return true;
  }
  if (isApart && kindOf(tokens[a.end]) !== 'space') {
    return false;
  }
  const growth = ({ added, removed }: IChange): number =>
    added.length - removed.length;
  // Where both add units, or one adds some beside those that the other removes, the order or
  // the sense is a guess.
  return (
    units.flat().some(({ isCode }) => isCode) ||
    (growth(a) > 0 && growth(b) > 0) ||
    (a.removed.length === 0 && growth(b) !== 0) ||
    (b.removed.length === 0 && growth(a) !== 0)
  );
}

function kindOf(gap: string): 'cut' | 'paragraph' | 'space' {
  return gap.includes(CUT)
    ? 'cut'
    : gap.indexOf('\n') < gap.lastIndexOf('\n')
      ? 'paragraph'
      : 'space';
}

function changesOf(base: ITokens, side: ITokens): IChange[] {
  const changes: IChange[] = [];
  // The next token of the base, and the one that stands for it in the side.
  let [from, to] = [0, 0];
  const keepUntil = (end: number): void => {
    for (; from < end; from++, to++) {
      const [was, now] = [base.tokens[from], side.tokens[to]];
      if (was !== now) {
        changes.push({
          start: from,
          end: from + 1,
          items: [now],
          removed: [],
          added: [],
          isLayout: from % 2 === 1 || kindOf(was) === kindOf(now)
        });
      }
    }
  };
  for (const { start, end, items } of unitHunks(base.units, side.units)) {
    keepUntil(2 * start);
    const removed = base.units.slice(start, end);
    const added = side.units.slice(to / 2, to / 2 + items.length);
    const isReplacement = removed.length > 0 && added.length > 0;
    const keepsFirst = base.tokens[from] === side.tokens[to];
    const keepsLast =
      base.tokens[2 * end] === side.tokens[to + 2 * added.length];
    // Units that come or go take one gap each along: the one after them, if that will do.
    if (isReplacement || keepsFirst || !keepsLast) {
      keepUntil(from + 1);
    }
    const size = (units: IUnit[]): number =>
      2 * units.length - (isReplacement ? 1 : 0);
    changes.push({
      start: from,
      end: (from += size(removed)),
      items: side.tokens.slice(to, (to += size(added))),
      removed,
      added,
      isLoose: removed.length === 0 && keepsFirst === keepsLast
    });
  }
  keepUntil(base.tokens.length);
  return changes;
}

/** Neighbours that were each edited are each a hunk, so that a change between them can merge. */
function unitHunks(base: readonly IUnit[], side: readonly IUnit[]): IHunk[] {
  const [before, after] = [base, side].map(units => units.map(u => u.key));
  return steadyHunks(before, after).flatMap(hunk => {
    const { start, end, items } = hunk;
    const count = end - start;
    const extra = items.length - count;
    if (count < 2 || extra < 0) {
      return hunk;
    }
    const isEdit = (at: number, shift: number): boolean =>
      areAlike(before[start + at], items[at + shift], EDITED);
    // The new units lie after the edits that are in line, and go with the last of those.
    let inLine = 0;
    while (inLine < count && isEdit(inLine, 0)) {
      inLine++;
    }
    const ranks = [...before.slice(start, end).keys()];
    const edge = (at: number): number =>
      at < Math.max(inLine, 1) ? at : at + extra;
    return ranks.slice(inLine).every(at => isEdit(at, extra))
      ? ranks.map(at => ({
          start: start + at,
          end: start + at + 1,
          items: items.slice(edge(at), edge(at + 1))
        }))
      : hunk;
  });
}
