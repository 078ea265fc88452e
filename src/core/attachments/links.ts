// The `attachment:` links in a cell's source.
import { nameOf } from './names';

export const SCHEME = 'attachment:';

/** Where a key stands in the source, just after the scheme. */
export interface ILink {
  readonly key: string;
  readonly start: number;
  readonly end: number;
}

/** Text to put in place of a stretch of the source. */
export interface ITextEdit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

const URL_TEXT = /[^\s"'`<>()[\]]*/y;
// Markup is looked for this far on either side of a link, to stay linear in time.
const REACH = 2000;
const MARKUP = [
  {
    before: /(?<bang>!?)\[(?<label>(?:\\.|[^[\]\\])*)\]\(\s*<?$/,
    after: /^>?(?:\s+(?:"[^"]*"|'[^']*'))?\s*\)/
  },
  { before: /<img\s[^<>]*$/i, after: /^[^<>]*>/ },
  { before: /<a\s[^<>]*$/i, after: /^[^<>]*>(?<label>[^<]*)<\/a>/i },
  { before: /(?<=^|\n) {0,3}\[[^[\]\n]+\]:\s*<?$/, after: /^[^\n]*/ }
];

/**
 * Every link, in order, whatever the markup around it.
 *
 * @param keys Those that are known, since other tools put spaces and brackets in keys.
 */
export function findLinks(source: string, keys: readonly string[]): ILink[] {
  const odd = keys
    .filter(key => urlText(key, 0) !== key)
    .flatMap(key => [key, key.replaceAll(' ', '%20')].map(as => ({ key, as })))
    .sort((a, b) => b.as.length - a.as.length);
  const links: ILink[] = [];
  for (let at = source.indexOf(SCHEME); at >= 0;) {
    const start = at + SCHEME.length;
    const plain = urlText(source, start);
    const { key, as } = odd.find(
      ({ as }) =>
        source.startsWith(as, start) &&
        urlText(source, start + as.length) === '' &&
        (as !== plain || !keys.includes(plain))
    ) ?? { key: plain, as: plain };
    if (key) {
      links.push({ key, start, end: start + as.length });
    }
    at = source.indexOf(SCHEME, start + as.length);
  }
  return links;
}

/** The markdown that shows an image, or downloads a file. */
export function linkTo(key: string, isImage: boolean): string {
  return `${isImage ? '!' : ''}[${labelFor(key)}](${SCHEME}${key})`;
}

/** The edits that point a link at another key. A label that was the name follows. */
export function relink(source: string, link: ILink, key: string): ITextEdit[] {
  const edits = [{ start: link.start, end: link.end, text: key }];
  const markup = markupOf(source, link);
  if (markup && isOwnName(markup.label, link.key)) {
    const start = source.indexOf(`[${markup.label}]`, markup.start) + 1;
    if (start > 0 && start < link.start) {
      const end = start + markup.label.length;
      edits.unshift({ start, end, text: labelFor(key) });
    }
  }
  return edits;
}

/** The edit that removes a link, if it is in markup. Words that were linked stay. */
export function unlink(source: string, link: ILink): ITextEdit[] {
  const markup = markupOf(source, link);
  if (!markup) {
    return [];
  }
  const { start, end, label, isImage } = markup;
  if (label && !isImage && !isOwnName(label, link.key)) {
    return [{ start, end, text: label }];
  }
  const isParagraph =
    source.endsWith('\n\n', start) &&
    (end === source.length || source.startsWith('\n\n', end));
  return [{ start: isParagraph ? start - 2 : start, end, text: '' }];
}

/** Edits in the order to make them in: last first, and none that overlaps another. */
export function inOrder(edits: readonly ITextEdit[]): ITextEdit[] {
  let limit = Infinity;
  return edits
    .toSorted((a, b) => b.start - a.start)
    .filter(({ start, end }) => {
      const fits = end <= limit;
      limit = fits ? start : limit;
      return fits;
    });
}

function markupOf(
  source: string,
  link: ILink
): { start: number; end: number; label: string; isImage: boolean } | null {
  const url = link.start - SCHEME.length;
  const head = source.slice(Math.max(url - REACH, 0), url);
  const tail = source.slice(link.end, link.end + REACH);
  for (const markup of MARKUP) {
    const after = markup.after.exec(tail);
    const before = after && markup.before.exec(head);
    if (before) {
      return {
        start: url - before[0].length,
        end: link.end + after[0].length,
        label: before.groups?.label ?? after.groups?.label ?? '',
        isImage: !!before.groups?.bang
      };
    }
  }
  return null;
}

function urlText(source: string, start: number): string {
  URL_TEXT.lastIndex = start;
  return URL_TEXT.exec(source)?.[0] ?? '';
}

/** A name as literal text: no markup, no math and no expression. */
function labelFor(key: string): string {
  return (
    nameOf(key)
      .replace(/\s/g, ' ')
      .replace(/[\\`*[\]<>&~|]|(?<![^\W_])_|_(?![^\W_])/g, '\\$&')
      // Math is found twice: in the source, and in each run of text on the page.
      .replaceAll('$', '<span>&#36;</span>')
  );
}

function isOwnName(label: string, key: string): boolean {
  return label === labelFor(key) || label === nameOf(key);
}
