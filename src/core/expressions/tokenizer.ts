import type { MarkdownIt, StateCore, Token } from 'markdown-it';
import {
  findCandidates,
  replaceOutsideStrings,
  type IExpression
} from './candidates';
import { Placeholders } from './placeholders';
import { cellParser, findPlaces } from './places';

const TOKEN_TYPE = 'nbscribe_expression';

/**
 * A markdown-it plugin that turns each `<< code >>` in prose into a token of type
 * `nbscribe_expression`, whose `content` is the code and whose `meta` is an `IExpression`.
 *
 * It renders as its source in a `span.jp-nbscribe-value`; set
 * `md.renderer.rules.nbscribe_expression` to show something else.
 */
export function expressionPlugin(md: MarkdownIt): void {
  // An inline rule would come too late: by then a table has been cut at a `|` inside
  // an expression, HTML blocks are opaque, and source offsets are gone.
  const masks = new WeakMap<StateCore, IMask>();
  let probing = false;

  md.core.ruler.before('normalize', 'nbscribe_mask', state => {
    if (probing) {
      return;
    }
    probing = true;
    try {
      const expressions = liveExpressions(md, state.src);
      const placeholders = new Placeholders(state.src);
      state.src = placeholders.mask(state.src, expressions);
      masks.set(state, { expressions, placeholders });
    } finally {
      probing = false;
    }
  });
  md.core.ruler.push('nbscribe_unmask', state => {
    const mask = masks.get(state);
    if (mask?.expressions.length) {
      state.tokens = unmask(state.tokens, state, mask);
    }
  });
  md.renderer.rules[TOKEN_TYPE] = (tokens, index) => {
    const source = md.utils.escapeHtml(String(tokens[index].meta?.text));
    return `<span class="jp-nbscribe-value" data-state="unevaluated">${source}</span>`;
  };
}

/** The expressions in the source of a markdown cell, in order. */
export function findExpressions(source: string): IExpression[] {
  if (!source.includes('<<')) {
    return [];
  }
  if (latest?.source !== source) {
    latest = { source, expressions: liveExpressions(cellParser(), source) };
  }
  return [...latest.expressions];
}

// Highlighting, trust and rendering all ask about the cell that was just edited.
let latest: { source: string; expressions: IExpression[] } | undefined;

interface IMask {
  expressions: readonly IExpression[];
  placeholders: Placeholders;
}

/** The candidates that `md` puts in prose, as opposed to code, attributes or comments. */
function liveExpressions(md: MarkdownIt, source: string): IExpression[] {
  const candidates = findCandidates(source);
  const places = findPlaces(source, candidates, md);
  return candidates.flatMap((found, index) => {
    if (places[index] === 'table') {
      // Authors are taught to write a table's pipes so.
      return {
        ...found,
        code: replaceOutsideStrings(found.code, /\\\|/g, '|')
      };
    }
    return places[index] === 'prose' ? found : [];
  });
}

function unmask(tokens: Token[], state: StateCore, mask: IMask): Token[] {
  const { expressions, placeholders } = mask;
  return tokens.flatMap(token => {
    token.children &&= unmask(token.children, state, mask);
    const pieces = placeholders
      .split(token.content)
      .map(piece =>
        typeof piece === 'string' ? piece : (expressions[piece] ?? '')
      );
    if (pieces.length === 1) {
      return token;
    }
    if (token.type !== 'text' && token.type !== 'html_block') {
      token.content = pieces
        .map(piece => (typeof piece === 'string' ? piece : piece.text))
        .join('');
      return token;
    }
    return pieces.filter(Boolean).map(piece => {
      const isText = typeof piece === 'string';
      const part = new state.Token(isText ? token.type : TOKEN_TYPE, '', 0);
      part.level = token.level;
      part.content = isText ? piece : piece.code;
      part.meta = isText ? null : { ...piece };
      return part;
    });
  });
}
