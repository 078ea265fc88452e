// What an editor needs to know about the text at its cursor.
import { findExpressions } from './tokenizer';

const SPACELESS = /(?<![<\\])<<([^<>\n]{1,80})>>(?!>)/g;

export interface ICodeAtCursor {
  /** The offset of `code` in the source. */
  readonly start: number;
  readonly code: string;
}

/** The code of the expression that `offset` is in. Its `>>` need not have been typed yet. */
export function codeAt(source: string, offset: number): ICodeAtCursor | null {
  const around = findExpressions(source).find(
    ({ start, end }) => start < offset && offset < end
  );
  if (around) {
    const start = around.start + 3;
    const end = around.end - 2;
    return start <= offset && offset <= end
      ? { start, code: source.slice(start, end) }
      : null;
  }
  const opener = source.lastIndexOf('<< ', offset - 3);
  const code = source.slice(opener + 3, offset);
  const isOpen = opener >= 0 && opener + 3 <= offset && !/\n|\s>>/.test(code);
  return isOpen && wouldBeLive(source, opener, offset)
    ? { start: opener + 3, code }
    : null;
}

/** A `<<x>>` at `offset` that lacks only its spaces to be an expression. */
export function spacelessAt(
  source: string,
  offset: number
): { end: number; code: string } | null {
  const lineStart = source.lastIndexOf('\n', offset - 1) + 1;
  const line = source.slice(lineStart).split('\n', 1)[0];
  for (const { 0: text, 1: inner, index } of line.matchAll(SPACELESS)) {
    const start = lineStart + index;
    const end = start + text.length;
    const hasSpaces = /^\s/.test(inner) && /\s$/.test(inner);
    if (
      start <= offset &&
      offset <= end &&
      !hasSpaces &&
      wouldBeLive(source, start, end)
    ) {
      return { end, code: inner.trim() };
    }
  }
  return null;
}

function wouldBeLive(source: string, start: number, end: number): boolean {
  const probe = `${source.slice(0, start)}<< x >>${source.slice(end)}`;
  return findExpressions(probe).some(found => found.start === start);
}
