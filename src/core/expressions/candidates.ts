/** One `<< code >>` in a text. */
export interface IExpression {
  /** Offset of the first `<`, in UTF-16 code units. */
  readonly start: number;
  /** Offset just past the last `>`. */
  readonly end: number;
  /** The expression as written, delimiters included. */
  readonly text: string;
  /** What the kernel evaluates. */
  readonly code: string;
}

// Everything that some language or editor takes for the end of a line.
// eslint-disable-next-line no-control-regex
const LINE = /[^\0-\x08\n-\x1f\x85\u2028\u2029]+/g;
const ENDS_OPERAND = /[\w)\]}.'\u0080-\uffff]/;
const STRING_PREFIX = /(?:^|\W)(?:[bfrtu]|[bft]r|r[bft])$/i;
const AFTER_MATH = /[ \t\u00a0\u2007\u202f,.;:]/;
// French keyboards, Option+Space and word processors type no-break spaces.
const BLANKS = ' \t\u00a0\u2007\u202f';
const STRING = /("(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*')/;
// Unclosed quotes take that pattern quadratic time.
const MAX_REWRITTEN_LENGTH = 2000;

/**
 * Everything in `source` that is shaped like an expression, in order.
 *
 * Whether one is live depends on the markdown around it: see `findExpressions`.
 * Takes linear time on any input.
 */
export function findCandidates(source: string): IExpression[] {
  const found: IExpression[] = [];
  if (source.includes('<<')) {
    for (const { 0: line, index } of source.matchAll(LINE)) {
      if (line.includes('>>')) {
        scanLine(line, index, found);
      }
    }
  }
  return found;
}

function scanLine(line: string, offset: number, found: IExpression[]): void {
  // The unclosed `<<` at this bracket depth, and those at the depths around it.
  let opener = -1;
  const outer: number[] = [];
  const unclosedQuotes = new Set<string>();
  let backticks: Map<number, number> | undefined;

  for (let i = 0; i < line.length; i++) {
    const char = line[i];
    const inside = opener >= 0 || outer.length > 0;
    if (char === '\\') {
      i++;
    } else if (char === '<') {
      if (line[i + 1] === '<' && line[i - 1] !== '<' && isBlank(line[i + 2])) {
        // The later opener wins, so that "a << b" in prose hides nothing.
        opener = i++;
      }
    } else if (char === '`') {
      backticks ??= matchBackticks(line);
      i = (backticks.get(i) ?? i + 1) - 1;
    } else if (!inside) {
      continue;
    } else if (char === '>') {
      if (opener >= 0 && line[i + 1] === '>' && isBlank(line[i - 1])) {
        i++;
        const code = replaceOutsideStrings(
          trimBlanks(line.slice(opener + 2, i - 1)),
          /[\u00a0\u2007\u202f]/g,
          ' '
        );
        const start = offset + opener;
        while (found.length > 0 && found[found.length - 1].start > start) {
          found.pop();
        }
        if (code) {
          const text = line.slice(opener, i + 1);
          found.push({ start, end: start + text.length, text, code });
        }
        opener = -1;
      }
    } else if (char === '(' || char === '[' || char === '{') {
      outer.push(opener);
      opener = -1;
    } else if (char === ')' || char === ']' || char === '}') {
      opener = outer.pop() ?? opener;
    } else if (char === '$') {
      // This dollar closes math, as in "$a << b$ and $c >> d$". R's `df$a` does not.
      if (AFTER_MATH.test(line.charAt(i + 1))) {
        opener = -1;
      }
    } else if (char === '"' || char === "'") {
      if (!unclosedQuotes.has(char) && opensString(line, i)) {
        const end = closingQuote(line, i);
        if (end < 0) {
          unclosedQuotes.add(char);
        } else {
          i = end;
        }
      }
    }
  }
}

/** `code` with each `pattern` replaced, other than in its string literals. */
export function replaceOutsideStrings(
  code: string,
  pattern: RegExp,
  replacement: string
): string {
  return code.search(pattern) < 0 || code.length > MAX_REWRITTEN_LENGTH
    ? code
    : code
        .split(STRING)
        .map((part, i) => (i % 2 ? part : part.replace(pattern, replacement)))
        .join('');
}

function isBlank(char: string | undefined): boolean {
  return char !== undefined && BLANKS.includes(char);
}

/** Unlike `trim`, this means the same in Python. */
function trimBlanks(text: string): string {
  let start = 0;
  let end = text.length;
  while (isBlank(text[start])) {
    start++;
  }
  while (end > start && isBlank(text[end - 1])) {
    end--;
  }
  return text.slice(start, end);
}

/** After an operand a quote is a transpose or an apostrophe, unless that is a prefix like `f`. */
function opensString(line: string, at: number): boolean {
  return (
    !ENDS_OPERAND.test(line[at - 1]) ||
    STRING_PREFIX.test(line.slice(Math.max(0, at - 3), at))
  );
}

function closingQuote(line: string, at: number): number {
  for (let i = at + 1; i < line.length; i += line[i] === '\\' ? 2 : 1) {
    if (line[i] === line[at]) {
      return i;
    }
  }
  return -1;
}

/** Maps the start of each run of backticks to the end of the next run of that length. */
function matchBackticks(line: string): Map<number, number> {
  const ends = new Map<number, number>();
  const lastStart = new Map<number, number>();
  for (const { 0: run, index } of line.matchAll(/`+/g)) {
    const start = lastStart.get(run.length);
    if (start !== undefined) {
      ends.set(start, index + run.length);
    }
    lastStart.set(run.length, index);
  }
  return ends;
}
