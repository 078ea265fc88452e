// Conflict markers in a cell's source; docs/merging.md describes them.
import type { ITextEdit } from '../attachments/links';

export type Side = 'ours' | 'theirs';
export type Choice = Side | 'both';

/** The lines that each side wants in one place. */
export interface IClash extends Readonly<Record<Side, readonly string[]>> {
  /** What a side did, where its lines do not say so. It stands in brackets after its marker. */
  readonly notes?: Readonly<Partial<Record<Side, string>>>;
}

/** A clash as it stands in a source, from its first marker to the end of its last. */
export interface IConflict extends IClash {
  readonly start: number;
  readonly end: number;
  /** Which side is the user's own work. */
  readonly mine: Side;
}

/** A line, or a place where the sides disagree. */
export type Piece = string | IClash;

const MARKER = /^(<{7,}|={7,}|>{7,}|\|{7,})(?: (.*))?\r?$/;
const MARKER_SIZE = 7;

/** Tells a real conflict inside quoted text from an example of one. */
const UNRESOLVED = ' [unresolved]';
/** Follows the last marker where "theirs" is the user's own work, as in a rebase. */
const MINE = ' [mine]';

const QUOTED_IN_MARKDOWN =
  /^[ \t]*(`{3,}(?=[^`\n]*$)|~{3,})[^]*?(?:\n[ \t]*\1[`~]*[ \t\r]*$|(?![^]))|<pre\b[^]*?(?:<\/pre>|(?![^]))|<!--[^]*?(?:-->|(?![^]))/gim;
const QUOTED_IN_CODE = /^\s*%%[^]*|("""|''')[^]*?(?:\1|$)/g;

/** The stretches of a source that are shown or kept as they are: fences, strings and the like. */
export function quotedSpans(
  source: string,
  cellType: unknown
): [number, number][] {
  if (cellType !== 'markdown' && cellType !== 'code') {
    return [[0, source.length]];
  }
  const pattern = cellType === 'code' ? QUOTED_IN_CODE : QUOTED_IN_MARKDOWN;
  return [...source.matchAll(pattern)].map(({ 0: text, index }) => [
    index,
    index + text.length
  ]);
}

/** A source with git's markers around each clash; the inverse of `findConflicts`. */
export function withMarkers(
  pieces: readonly Piece[],
  cellType: unknown
): string {
  const linesOf = (piece: Piece): readonly string[] =>
    typeof piece === 'string' ? [piece] : [...piece.ours, ...piece.theirs];
  const clashes = pieces.filter(piece => typeof piece !== 'string');
  // As in git, markers outgrow any that the text has, such as the underline of a heading.
  const sizes = new Set(
    clashes.flatMap(linesOf).map(line => MARKER.exec(line)?.[1].length)
  );
  let size = MARKER_SIZE;
  while (sizes.has(size)) {
    size++;
  }
  // Resolving one conflict can open a quote around the next, so any quote above counts.
  const above = pieces
    .slice(0, pieces.lastIndexOf(clashes.at(-1)!))
    .flatMap(linesOf);
  const tag =
    quotedSpans(above.join('\n'), cellType).length > 0 ? UNRESOLVED : '';
  const label = ({ notes }: IClash, side: Side): string =>
    notes?.[side] ? `${side} (${notes[side]})` : side;
  return pieces
    .flatMap(piece =>
      typeof piece === 'string'
        ? piece
        : [
            `${'<'.repeat(size)} ${label(piece, 'ours')}${tag}`,
            ...piece.ours,
            '='.repeat(size),
            ...piece.theirs,
            `${'>'.repeat(size)} ${label(piece, 'theirs')}`
          ]
    )
    .join('\n');
}

/** The unresolved conflicts in a cell's source. Markers that it merely quotes are none. */
export function findConflicts(source: string, cellType: unknown): IConflict[] {
  if (!source.includes('<'.repeat(MARKER_SIZE))) {
    return [];
  }
  const quotes = quotedSpans(source, cellType).values();
  let quote = quotes.next().value;
  const conflicts: IConflict[] = [];
  let open:
    | {
        start: number;
        size: number;
        label: string;
        parts: string[][];
        hasBase?: boolean;
      }
    | undefined;
  let end = -1;
  for (const line of source.split('\n')) {
    const start = end + 1;
    end = start + line.length;
    while (quote && quote[1] <= start) {
      quote = quotes.next().value;
    }
    const [, marker = '', label = ''] = MARKER.exec(line) ?? [];
    const sign = !open || marker.length === open.size ? marker[0] : '';
    const isExample = quote && quote[0] <= start && !label.endsWith(UNRESOLVED);
    if (sign === '<' && !isExample) {
      open = { start, size: marker.length, label, parts: [[]] };
    } else if (open && sign === '|' && open.parts.length === 1) {
      open.hasBase = true;
      open.parts.push([]);
    } else if (open) {
      const isInTheirs = open.parts.length === (open.hasBase ? 3 : 2);
      if (sign === '=' && !isInTheirs) {
        open.parts.push([]);
      } else if (sign === '>' && isInTheirs) {
        const [ours, theirs] = [open.parts[0], open.parts.at(-1)!];
        const notes = { ours: noteIn(open.label), theirs: noteIn(label) };
        const mine = label.endsWith(MINE) ? 'theirs' : 'ours';
        conflicts.push({ start: open.start, end, ours, theirs, notes, mine });
        open = undefined;
      } else {
        open.parts.at(-1)!.push(line);
      }
    }
  }
  return conflicts;
}

/** The edit that puts the chosen lines in the place of a conflict. */
export function resolution(
  source: string,
  conflict: IConflict,
  choice: Choice
): ITextEdit {
  const { start, end, ours, theirs } = conflict;
  const lines = choice === 'both' ? [...ours, ...theirs] : conflict[choice];
  if (lines.length > 0) {
    return { start, end, text: lines.join('\n') };
  }
  return end < source.length
    ? { start, end: end + 1, text: '' }
    : { start: Math.max(0, start - 1), end, text: '' };
}

/** A source with every conflict settled. */
export function resolved(
  source: string,
  cellType: unknown,
  choose: (conflict: IConflict) => Choice
): string {
  return findConflicts(source, cellType).reduceRight((result, conflict) => {
    const { start, end, text } = resolution(result, conflict, choose(conflict));
    return result.slice(0, start) + text + result.slice(end);
  }, source);
}

/** A source whose markers say that "theirs" is the user's own work. */
export function withTheirsAsMine(source: string, cellType: unknown): string {
  return findConflicts(source, cellType).reduceRight(
    (result, { end, mine }) =>
      mine === 'ours'
        ? result.slice(0, end) + MINE + result.slice(end)
        : result,
    source
  );
}

function noteIn(label: string): string | undefined {
  return /^(?:ours|theirs) \(([^()]*)\)/.exec(label)?.[1];
}
