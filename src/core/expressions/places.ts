// What markdown surrounds a stretch of text. nbscribe/syntax/places.py is the twin.
import markdownIt from 'markdown-it';
import type { MarkdownIt, Token } from 'markdown-it';
import { HtmlText } from './htmltext';
import type { ISpan } from './mathspans';
import { Placeholders } from './placeholders';

/**
 * A table's text is prose too. Code and comments are `literal`, and `markup` is all that no
 * reader sees as text: link targets and definitions, image descriptions, HTML attributes.
 */
export type Place = 'prose' | 'table' | 'literal' | 'markup';

let parser: MarkdownIt | undefined;

export function cellParser(): MarkdownIt {
  return (parser ??= markdownIt({ html: true }));
}

export function isProse(place: Place): boolean {
  return place === 'prose' || place === 'table';
}

/** The place of each of `spans`, were it a plain word. */
export function findPlaces(
  source: string,
  spans: readonly ISpan[],
  md: MarkdownIt = cellParser()
): Place[] {
  const places = spans.map((): Place => 'markup');
  if (spans.length === 0) {
    return places;
  }
  const placeholders = new Placeholders(source);
  const tokens = md.parse(placeholders.mask(source, spans), {});
  for (const [text, place] of texts(tokens, new HtmlText(), 'prose')) {
    for (const piece of placeholders.split(text)) {
      if (typeof piece === 'number' && piece < places.length) {
        places[piece] = place;
      }
    }
  }
  return places;
}

function* texts(
  tokens: readonly Token[],
  html: HtmlText,
  prose: Place
): Generator<[string, Place]> {
  for (const [index, { type, content, info, children }] of tokens.entries()) {
    if (type === 'inline') {
      const inTable = /^t[hd]_open$/.test(tokens[index - 1]?.type);
      yield* texts(children ?? [], html, inTable ? 'table' : 'prose');
    } else if (type === 'html_block' || type === 'html_inline') {
      for (const run of html.read(content)) {
        yield [run.content, run.kind === 'tag' ? 'markup' : run.kind];
      }
    } else if (type === 'text') {
      yield [content, html.inLiteral ? 'literal' : prose];
    } else if (type === 'fence' || type.startsWith('code_')) {
      yield [info + content, 'literal'];
    }
  }
}
