// Puts values into a formula so that they keep their meaning. nbscribe/syntax/formula.py is the twin.
import { plainText, type IDisplay } from './storedvalue';
import { displayToTex, formulaOf, textToTexText } from './tex';

const RELATION =
  '[=<>,;:&]|\\\\(?:[lgn]eq?|[lg]t|ll|gg|approx|sim|simeq|equiv|propto|in|mid|to|mapsto|iff|implies|[rR]ightarrow|q?quad|\\\\)';
const SPACE = '(?:\\s|~|\\\\[,;:! ])';
const TRAILING_SPACE = new RegExp(`(?<!\\\\)${SPACE}+$`);
const LEADING_SPACE = new RegExp(`^${SPACE}+`);
/** After these, and before those, a sum needs no brackets. */
const OPENS = new RegExp(
  `(?:${RELATION}|[+([{.]|(?<!\\\\)\\$|\\\\(?:left\\||lvert|langle|[a-z]+style)|\\\\begin\\{[^{}]*\\}|\\\\text[a-z]*\\{[^{}]*[\\s:]\\})$`
);
const CLOSES = new RegExp(
  `^(?:(?:${RELATION}|\\\\(?:pm|mp|right|rvert|rangle|end|tag|label))(?:(?<![a-zA-Z])|(?![a-zA-Z]))|\\\\?[)\\]}]|[-+.$])`
);
const DIVIDES = /(?:\/|\\div)$/;
const OPERATOR = /(?:[-*]|\\(?:pm|mp|times|cdot))$/;
const SUM_SIGN = new RegExp(`^(?:${RELATION}|[-+−]|\\\\pm|\\\\mp)$`);
const TOKEN = /\\[a-zA-Z]+|\\.|\d[\d.,]*(?<![.,])|\S/g;
const MODE_TOKEN =
  /\\(?:text(?:bf|it|rm|sf|tt|up|sc|normal)?|[fhm]box|emph|tag\*?)\s*\{|\\.|[{}$]/g;
const CONTEXT_LENGTH = 80;

/**
 * The TeX for each of `values`.
 *
 * @param around The formula's own text before, between and after them, delimiters included.
 */
export function writeIntoFormula(
  around: readonly string[],
  values: readonly IDisplay[]
): string[] {
  const modes = [false];
  return values.map((value, index) => {
    followModes(around[index], modes);
    if (modes.at(-1)) {
      const formula = formulaOf(value);
      return formula === null
        ? textToTexText(plainText(value))
        : `\\(${formula}\\)`;
    }
    const neighbour = index > 0 ? lastCharacter(values[index - 1]) : '';
    const before = (neighbour + around[index]).slice(-CONTEXT_LENGTH);
    const after = `${around[index + 1].slice(0, CONTEXT_LENGTH)}x`;
    const tex = displayToTex(value);
    return needsBrackets(termOf(value), before, after)
      ? `{\\left(${tex}\\right)}`
      : tex;
  });
}

/** Keeps, for each open group, whether TeX reads text there. */
function followModes(tex: string, modes: boolean[]): void {
  for (const [token] of tex.matchAll(MODE_TOKEN)) {
    if (token === '{' || (token.length > 2 && token.endsWith('{'))) {
      modes.push(token !== '{' || modes[modes.length - 1]);
    } else if (modes.length > 1 && token === '}') {
      modes.pop();
    } else if (modes.length > 1 && ['$', '\\(', '\\)'].includes(token)) {
      modes.push(!modes.pop());
    }
  }
}

/** What gives a value its shape. Words are one symbol; a text with digits may be a sum. */
function termOf(value: IDisplay): string {
  const text = plainText(value).replace(/(?<=\d)[eE][-+]?(?=\d)/g, '*');
  return formulaOf(value) ?? (/\d/.test(text) ? text : 'x');
}

/** What stands for a value beside the next one. */
function lastCharacter(value: IDisplay): string {
  return /\d$/.test(termOf(value)) ? '0' : 'x';
}

function needsBrackets(term: string, left: string, right: string): boolean {
  let before = left.replace(TRAILING_SPACE, '');
  let after = right.replace(LEADING_SPACE, '');
  // Bare braces show nothing, so what counts is outside them.
  if (/(?<![a-zA-Z\\^_}\]])\{$/.test(before) && after.startsWith('}')) {
    before = before.slice(0, -1).replace(TRAILING_SPACE, '');
    after = after.slice(1).replace(LEADING_SPACE, '');
  }
  if (/[\^_]$/.test(before) || (before.endsWith('|') && after[0] === '|')) {
    return false;
  }
  const parts = outermost(term);
  const isSymbol = /^(?:\\sqrt ?\[? ?\{|\S+(?: _ \S+)?)$/.test(parts.join(' '));
  const isSum = parts.some(
    (part, i) => i > 0 && SUM_SIGN.test(part) && parts[i - 1] !== '^'
  );
  const isFactor = !OPENS.test(before) && !OPERATOR.test(before);
  if (/^[\^!']/.test(after) || DIVIDES.test(before)) {
    return !isSymbol;
  }
  return (
    (isSum && !(OPENS.test(before) && CLOSES.test(after))) ||
    (isFactor && /^[-+−]/.test(term)) ||
    // Or 2 and 7 would read as 27.
    (/\d$/.test(before) && /^(?:[\d.]|\\frac)/.test(term)) ||
    (/\d$/.test(term) && /^\d/.test(after))
  );
}

/** The tokens of `term`, with each group or bracket as its opening token alone. */
function outermost(term: string): string[] {
  const parts: string[] = [];
  let depth = 0;
  for (const [token] of term.matchAll(TOKEN)) {
    if (depth === 0) {
      parts.push(token);
    }
    if (['{', '(', '[', '\\left', '\\begin'].includes(token)) {
      depth++;
    } else if (['}', ')', ']', '\\right', '\\end'].includes(token)) {
      depth = Math.max(depth - 1, 0);
    }
  }
  return parts;
}
