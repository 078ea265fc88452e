// Quarto's `#| key: value` lines at the top of a code cell. nbscribe/syntax/celloptions.py is the
// twin. They are read line by line and not as YAML, in which `Sales: << d["a"] >>` is an error.

/** A line above the code: an option, whose text it captures, a comment, a magic or a blank. */
const HEAD_LINE =
  /[ \t]*(?:(?:#|\/\/|--|%)[ \t]*\|([^\n]*)|(?:#|\/\/|--|%)[^\n]*|\r?)(?:\n|$)/y;
const ENTRY = /^([ \t]*)([a-z][a-z._-]*)[ \t]*:(?!\/\/)(.*)$/s;
/** These count however they are indented or spelled, as a misreading would publish too much. */
const SWITCH =
  /^([ \t]*)(echo|error|eval|include|output|verify|warning)[ \t]*[:=][ \t]*((?:true|yes|false|no)[ \t]*(?:[#,].*)?)$/i;
const FLAG = /^\s*(["']?)(?:(true|yes)|false|no)\1(?:[\s#,]|$)/i;
const HIDING_TAG = /^(?:remove|hide)[-_](?:cell|output)s?$/i;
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

/** The caption of a code cell, unless its own options or tags hide its outputs. */
export function captionOf(source: string, tags: unknown): ICaption | null {
  const { options } = readOptions(source);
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

/** Whether a code cell's own options and tags let a report show its outputs. */
export function showsOutputs(source: string, tags: unknown): boolean {
  return !isRemoved(readOptions(source).options, tags);
}

/** YAML's truth values, and `undefined` for anything else. */
export function readFlag(value: string | undefined): boolean | undefined {
  const flag = FLAG.exec(value ?? '');
  return flag ? flag[2] !== undefined : undefined;
}

export function optionFlag(source: string, name: string): boolean | undefined {
  return readFlag(readOptions(source).options.get(name));
}

/** A cell's code without the lines of its options. */
export function withoutOptions(source: string): string {
  return readOptions(source).code;
}

function readOptions(source: string): {
  options: Map<string, string>;
  code: string;
} {
  const lines = new Map<string, string[]>();
  let current: string[] | null = null;
  let kept = '';
  // A line that is indented further than this continues the current option.
  let depth = 0;
  let end = (HEAD_LINE.lastIndex = 0);
  for (let line; end < source.length && (line = HEAD_LINE.exec(source));) {
    end = HEAD_LINE.lastIndex;
    const text = (line[1] ?? '').trimEnd();
    const asSwitch = SWITCH.exec(text);
    const entry = asSwitch ?? ENTRY.exec(text);
    if (entry && (asSwitch || !current || entry[1].length <= depth)) {
      current = [entry[3].trim().replace(/^[|>][-+]?$/, '')];
      // knitr writes `fig.cap`.
      lines.set(entry[2].toLowerCase().replaceAll('.', '-'), current);
      depth = Math.max(entry[1].length, 1);
    } else if (current && line[1] !== undefined) {
      current.push(unquote(text.trim().replace(/^- /, '')));
    } else {
      current = null;
      kept += line[0];
    }
  }
  const options = new Map(
    [...lines].map(([key, parts]) => [
      key,
      unquote(parts.filter(Boolean).join(' '))
    ])
  );
  return { options, code: kept + source.slice(end) };
}

/** A value that cannot be read, such as knitr's `!expr`, hides. */
function isRemoved(options: Map<string, string>, tags: unknown): boolean {
  const shows = (value = 'true'): boolean =>
    /^(asis|all|fenced)$/.test(firstWord(value)) || readFlag(value) === true;
  const names: unknown[] = [
    ...(Array.isArray(tags) ? tags : []),
    ...(options.get('tags') ?? '').split(/[^\w-]/)
  ];
  return (
    !['include', 'output'].every(key => shows(options.get(key))) ||
    names.some(name => HIDING_TAG.test(String(name)))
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
