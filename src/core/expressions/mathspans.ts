// Decides once, for every renderer, what is math and what is money in a cell with expressions.

export interface ISpan {
  readonly start: number;
  readonly end: number;
}

export interface IMathSpans {
  /** Delimiters included. */
  readonly formulas: ISpan[];
  /** The dollar signs outside formulas, each with what escapes it. */
  readonly dollars: ISpan[];
}

// These follow `removeMath` of JupyterLab, so that a formula stays one when it gains a value.
const TOKEN =
  /\\{1,3}\$|&(?:dollar|#0*36|#[xX]0*24);|\$\$?|\\(?:begin|end)\{[a-zA-Z]*\*?\}|\\[{}]|[{}]|\n\s*\n|\\\\[()[\]]/g;
const CODE =
  /^(`{3,}|~{3,})[^`\n]*\n[^]*?^\1`*$|(?<![\\`])(`+)(?!`)[^\n]*?(?<!`)\2(?!`)/gm;
const CLOSERS = new Map([
  ['$', '$'],
  ['$$', '$$'],
  ['\\\\(', '\\\\)'],
  ['\\\\[', '\\\\]']
]);

// A private-use character starts the placeholder of an expression.
const AMOUNT = /^(?:[\ue000-\uf8ff]|\d[\d,.]*(?:[kKMB]|bn)?(?![\w.,\\^{]))/;
const ANY_AMOUNT = /^[\d\ue000-\uf8ff]/;
const BEFORE_AMOUNT = /(?:[-\s–—/([*_~|>:=,;+"']|(?<![\w\\])[A-Z]{1,3})$/;
const TEX = /\\[a-zA-Z]|\^/;
const NEW_BLOCK = /\n[ \t]*(?:[-*][ \t]|[>#|]|\d+[.)][ \t])/;

/**
 * @param masked Markdown whose expressions are placeholders.
 * @param hasInlineDollars Whether `$…$` can be math at all.
 */
export function findMath(masked: string, hasInlineDollars = true): IMathSpans {
  const found: IMathSpans = { formulas: [], dollars: [] };
  const text = masked.replace(CODE, code => code.replaceAll('$', ' '));
  for (const tokens of paragraphs(text)) {
    const last = new Map(tokens.map((token, index) => [token[0], index]));
    for (let index = 0; index < tokens.length; index++) {
      const { 0: opener, index: start } = tokens[index];
      const closer = opener.startsWith('\\begin')
        ? `\\end${opener.slice(6)}`
        : CLOSERS.get(opener);
      const opens =
        closer !== undefined &&
        (last.get(closer) ?? -1) > index &&
        (opener !== '$' || (hasInlineDollars && !isMoney(text, tokens, index)));
      if (opens) {
        index = findCloser(tokens, index + 1, closer);
        found.formulas.push({
          start,
          end: tokens[index].index + closer.length
        });
      } else if (/[$;]$/.test(opener)) {
        found.dollars.push({ start, end: start + opener.length });
      }
    }
  }
  return found;
}

function paragraphs(text: string): RegExpExecArray[][] {
  const all: RegExpExecArray[][] = [[]];
  for (const token of text.matchAll(TOKEN)) {
    if (token[0].startsWith('\n')) {
      all.push([]);
    } else {
      all[all.length - 1].push(token);
    }
  }
  return all;
}

/** The first `closer` outside braces, or else the last. */
function findCloser(
  tokens: readonly RegExpExecArray[],
  from: number,
  closer: string
): number {
  let depth = 0;
  let found = from;
  for (let index = from; index < tokens.length; index++) {
    const [text] = tokens[index];
    if (text === closer) {
      found = index;
      if (depth === 0) {
        break;
      }
    } else if (text === '{' || text === '}') {
      depth = text === '{' ? depth + 1 : Math.max(depth - 1, 0);
    }
  }
  return found;
}

/** A `$` before an amount is money if the next one starts another amount or a formula. */
function isMoney(
  text: string,
  tokens: readonly RegExpExecArray[],
  index: number
): boolean {
  const start = tokens[index].index + 1;
  do {
    index++;
  } while (tokens[index][0] !== '$');
  const next = tokens[index].index;
  const between = text.slice(start, next);
  const [before, after] = [between.slice(-4), text.charAt(next + 1)];
  const startsAnother = ANY_AMOUNT.test(after)
    ? BEFORE_AMOUNT.test(before) && !TEX.test(between)
    : /[\s(]$/.test(before) && /[a-zA-Z\\({]/.test(after);
  return AMOUNT.test(between) && (startsAnother || NEW_BLOCK.test(between));
}
