// Turning an IPython cell into Python.

// Their body is Python, which runs in the notebook's namespace.
const TRANSPARENT_CELL_MAGIC = /^\s*%%(time|capture|prun)\b/;

const ESCAPE = /^[%!?]/;
const ASSIGNED_ESCAPE = /^[\w\s.,*()[\]]+=\s*(!|%[a-zA-Z_])/;
const HELP = /^[\w.*[\]]+\?\??\s*$/;
// IPython takes these without their `%`. A word after a name is never Python, bar a keyword.
const AUTOMAGIC =
  /^(?:(?:ls|pwd)\s*$|(?:cat|cd|conda|cp|ls|mamba|mkdir|mv|pip|rm|run) +(?!(?:and|if|in|is|not|or)\b)(?:[\w~]|\.\.|[-/.]\S))/;

const TOKEN = /\\[^]?|#|"""|'''|["'()[\]{}]/g;

/** Where a line of Python starts. */
interface IState {
  quote: string;
  depth: number;
  isContinued: boolean;
}

/** `source` with its magics, shell escapes and requests for help commented out. */
export function commentOutMagics(source: string): string {
  const lines = source.split('\n');
  if (/^\s*%%/.test(source) && !TRANSPARENT_CELL_MAGIC.test(source)) {
    return lines.map(line => `# ${line}`.trimEnd()).join('\n');
  }
  let state: IState = { quote: '', depth: 0, isContinued: false };
  let isInMagic = false;
  return lines
    .map(line => {
      const code = line.trimStart();
      const indent = line.slice(0, line.length - code.length);
      const startsStatement =
        !state.quote && !state.depth && !state.isContinued;
      const isMagic =
        [ESCAPE, ASSIGNED_ESCAPE, HELP].some(pattern => pattern.test(code)) ||
        (lines.length === 1 && AUTOMAGIC.test(code));
      if (!isInMagic && !(startsStatement && isMagic)) {
        state = scan(line, state);
        return line;
      }
      // It may be all that a block holds.
      const filler = indent && !isInMagic && lines[0] !== line ? 'pass  ' : '';
      isInMagic = line.endsWith('\\');
      return `${indent}${filler}# ${code}`;
    })
    .join('\n');
}

function scan(line: string, { quote, depth }: IState): IState {
  let isContinued = false;
  for (const [token] of line.matchAll(TOKEN)) {
    if (token === '\\') {
      isContinued = true;
    } else if (quote) {
      // `"a"""` is a string and then an empty one.
      quote = token.startsWith(quote) ? '' : quote;
    } else if (token === '#') {
      break;
    } else if (/^["']/.test(token)) {
      quote = token;
    } else if ('([{'.includes(token)) {
      depth++;
    } else if (')]}'.includes(token)) {
      depth = Math.max(depth - 1, 0);
    }
  }
  return {
    quote: quote.length === 3 || isContinued ? quote : '',
    depth,
    isContinued
  };
}
