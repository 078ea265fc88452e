// The three-way merge of a cell's source.
import type { IClash, Piece } from '../conflicts';
import { steadyHunks, linesOf, type IHunk } from '../hunks';
import { mergeTokens, tokensOf } from './prose';
import { applyChanges } from './threeway';
import {
  mapVersions,
  newer,
  newerSide,
  type Sides,
  type Versions
} from './versions';

export function withPlainEndings(source: string): string {
  return source.replaceAll('\r\n', '\n');
}

/** A source without what is no edit: its kind of line ending, and empty lines at its end. */
export function bodyOf(source: string): string {
  const plain = withPlainEndings(source);
  const end = plain.indexOf('\n', plain.trimEnd().length);
  return end < 0 ? plain : plain.slice(0, end);
}

/** Merge prose by sentences, and other text by lines. */
export function mergeText(texts: Versions<string>, isProse: boolean): Piece[] {
  const plain = mapVersions(texts, withPlainEndings);
  const side = newerSide(texts) ?? newerSide(plain);
  if (side) {
    return [texts[side]];
  }
  const bodies = mapVersions(plain, bodyOf);
  const tail = newer(
    mapVersions(plain, text => text.slice(bodyOf(text).length))
  );
  const pieces = [
    ...(isProse ? mergeProse(bodies) : mergeLines(bodies)),
    ...tail.split('\n').slice(1)
  ].flatMap(piece => (typeof piece === 'string' ? piece : narrowed(piece)));
  return pieces.every(piece => typeof piece === 'string') &&
    newer(mapVersions(texts, text => text.includes('\r\n')))
    ? [pieces.join('\r\n')]
    : pieces;
}

/** Two versions with no common one to go by, so that any difference is a conflict. */
export function contrastText(
  texts: Sides<string>,
  notes?: IClash['notes']
): Piece[] {
  const [ours, theirs] = [texts.ours, texts.theirs].map(bodyOf);
  return ours === theirs
    ? [texts.ours]
    : narrowed({ ours: linesOf(ours), theirs: linesOf(theirs), notes });
}

/** A clash, with the lines that both sides begin or end with outside it. */
function narrowed({ ours, theirs, ...rest }: IClash): Piece[] {
  const most = Math.min(ours.length, theirs.length);
  let [head, tail] = [0, 0];
  while (head < most && ours[head] === theirs[head]) {
    head++;
  }
  if (head === Math.max(ours.length, theirs.length)) {
    return [...ours];
  }
  while (head + tail < most && ours.at(-1 - tail) === theirs.at(-1 - tail)) {
    tail++;
  }
  const middle = (lines: readonly string[]): string[] =>
    lines.slice(head, lines.length - tail);
  return [
    ...ours.slice(0, head),
    { ours: middle(ours), theirs: middle(theirs), ...rest },
    ...ours.slice(ours.length - tail)
  ];
}

/** As in git, changes merge only with an unchanged line between them. */
function mergeLines(texts: Versions<string>): Piece[] {
  const { base, ours, theirs } = mapVersions(texts, linesOf);
  return applyChanges(
    base,
    { ours: steadyHunks(base, ours), theirs: steadyHunks(base, theirs) },
    (first: IHunk, second: IHunk) => first.end === second.start
  );
}

/** Markers need lines of their own, so a clash of sentences grows to the lines that hold them. */
function mergeProse(texts: Versions<string>): Piece[] {
  const merged = mergeTokens(
    mapVersions(texts, source => tokensOf([{ source, cell_type: 'markdown' }]))
  );
  const pieces: Piece[] = [];
  let [ours, theirs] = ['', ''];
  const endLine = (): void => {
    pieces.push(
      ours === theirs
        ? ours
        : { ours: ours.split('\n'), theirs: theirs.split('\n') }
    );
    [ours, theirs] = ['', ''];
  };
  for (const piece of merged) {
    if (typeof piece !== 'string') {
      ours += piece.ours.join('');
      theirs += piece.theirs.join('');
      continue;
    }
    piece.split('\n').forEach((part, at) => {
      if (at > 0) {
        endLine();
      }
      ours += part;
      theirs += part;
    });
  }
  endLine();
  return pieces;
}
