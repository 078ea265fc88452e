// Quarto's `#| key: value` lines at the top of a code cell. nbscribe/syntax/celloptions.py is the
// twin. They are read line by line and not as YAML, in which `Sales: << d["a"] >>` is an error.

const OPTION_LINE = /(?:#|\/\/|--|%) ?\|([^\n]*)(?:\n|$)/y;
const PREAMBLE = /^\s*(?:%%[^\n]*\n)?/;
const ENTRY = /^ ?([a-z][a-z.-]*):(?:[ \t]+(.*))?$/s;
const QUOTED = /^(?:"((?:[^"\\]|\\.)*)"|'((?:[^']|'')*)')$/;
const LABEL = /^(?:fig|tbl)-[\p{L}\p{N}_-]*[\p{L}\p{N}_]$/u;

export type CaptionKind = 'fig' | 'tbl';

export interface ICaption {
  readonly kind: CaptionKind;
  /** What references call it. Without one it has no number. */
  readonly label: string | null;
  /** Markdown, which may hold expressions. */
  readonly text: string;
}

/** The caption of a code cell whose outputs a report shows. */
export function captionOf(source: string, tags: unknown): ICaption | null {
  const options = readOptions(source);
  if (options.size === 0 || isRemoved(options, tags)) {
    return null;
  }
  const word = firstWord(options.get('label'));
  const label = LABEL.test(word) ? word : null;
  const own = label?.slice(0, 3) as CaptionKind | undefined;
  const captioned = [own, 'fig' as const, 'tbl' as const].find(
    kind => kind && options.get(`${kind}-cap`)
  );
  const kind = own ?? captioned;
  const text = options.get(`${captioned}-cap`) ?? '';
  return kind ? { kind, label, text } : null;
}

/** Whether a report shows the outputs of a code cell. */
export function showsOutputs(source: string, tags: unknown): boolean {
  return !isRemoved(readOptions(source), tags);
}

/** YAML's truth values, and `undefined` for anything else. */
export function readFlag(value: string | undefined): boolean | undefined {
  const word = firstWord(value);
  return /^(true|yes|false|no)$/i.test(word) ? /^[ty]/i.test(word) : undefined;
}

export function optionFlag(source: string, name: string): boolean | undefined {
  return readFlag(readOptions(source).get(name));
}

/** A cell's code without the lines of its options. */
export function withoutOptions(source: string): string {
  const start = PREAMBLE.exec(source)?.[0].length ?? 0;
  let end = (OPTION_LINE.lastIndex = start);
  while (OPTION_LINE.test(source)) {
    end = OPTION_LINE.lastIndex;
  }
  return source.slice(0, start) + source.slice(end);
}

function readOptions(source: string): Map<string, string> {
  const lines = new Map<string, string[]>();
  let current: string[] = [];
  OPTION_LINE.lastIndex = PREAMBLE.exec(source)?.[0].length ?? 0;
  for (let line; (line = OPTION_LINE.exec(source));) {
    const entry = ENTRY.exec(line[1].trimEnd());
    if (entry) {
      current = [(entry[2] ?? '').replace(/^[|>][-+]?$/, '')];
      // knitr writes `fig.cap`.
      lines.set(entry[1].replaceAll('.', '-'), current);
    } else {
      current.push(unquote(line[1].trim().replace(/^- /, '')));
    }
  }
  return new Map(
    [...lines].map(([key, parts]) => [
      key,
      unquote(parts.filter(Boolean).join(' '))
    ])
  );
}

function isRemoved(options: Map<string, string>, tags: unknown): boolean {
  return (
    ['include', 'output'].some(key => readFlag(options.get(key)) === false) ||
    (Array.isArray(tags) &&
      tags.some(tag => /^remove[-_](cell|output)$/.test(String(tag))))
  );
}

/** A comment may follow it. */
function firstWord(value = ''): string {
  return value.trim().split(/\s/)[0];
}

function unquote(text: string): string {
  const quoted = QUOTED.exec(text);
  if (!quoted) {
    return text;
  }
  return (
    quoted[2]?.replaceAll("''", "'") ?? quoted[1].replace(/\\(["\\])/g, '$1')
  );
}
