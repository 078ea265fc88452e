const LITERAL_ELEMENTS = new Set([
  'code',
  'pre',
  'script',
  'style',
  'textarea'
]);
const MARKUP_START = /<(?:!--|(\/?)([a-z][a-z0-9-]*))/gi;

/** A comment and the inside of an element such as `code` are literal. */
type HtmlKind = 'prose' | 'literal' | 'tag';

/** Follows the HTML of one document, piece by piece, to tell its prose from all else. */
export class HtmlText {
  /** Whether the pieces so far left a comment, or an element such as `code`, open. */
  get inLiteral(): boolean {
    return this._inComment || this._literal !== null;
  }

  /** Cut the next piece of HTML into runs, each marked as what it is. */
  *read(html: string): Generator<{ content: string; kind: HtmlKind }> {
    for (let from = 0; from < html.length;) {
      MARKUP_START.lastIndex = from;
      const markup = this._inComment ? null : MARKUP_START.exec(html);
      let kind: HtmlKind = 'literal';
      let end: number;
      if (this._inComment || (markup?.index === from && !markup[2])) {
        const close = html.indexOf('-->', from);
        this._inComment = close < 0;
        end = close < 0 ? html.length : close + 3;
      } else if (markup?.index === from) {
        kind = this.inLiteral ? 'literal' : 'tag';
        this._enter(markup[2].toLowerCase(), markup[1] === '/');
        end = tagEnd(html, from);
      } else {
        kind = this.inLiteral ? 'literal' : 'prose';
        end = markup?.index ?? html.length;
      }
      yield { content: html.slice(from, end), kind };
      from = end;
    }
  }

  private _enter(name: string, closing: boolean): void {
    if (closing && name === this._literal) {
      this._literal = null;
    } else if (!closing && LITERAL_ELEMENTS.has(name)) {
      this._literal ??= name;
    }
  }

  private _inComment = false;
  private _literal: string | null = null;
}

function tagEnd(html: string, from: number): number {
  for (let i = from + 1; i < html.length; i++) {
    const char = html[i];
    if (char === '>') {
      return i + 1;
    } else if (char === '<') {
      return i;
    } else if ((char === '"' || char === "'") && html[i - 1] === '=') {
      i = html.indexOf(char, i + 1);
      if (i < 0) {
        break;
      }
    }
  }
  return html.length;
}
