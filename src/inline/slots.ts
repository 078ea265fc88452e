// Turns a cell's source into markdown that any renderer can draw, with a slot for each value.
import { removeMath } from '@jupyterlab/rendermime';
import { Placeholders } from '../core/expressions/placeholders';
import { displayToTex, textToTex } from '../core/expressions/tex';
import type { IShownValue } from './cellvalues';

const MAX_TEX_LENGTH = 10_000;

export interface ISlottedSource {
  readonly markdown: string;
  readonly placeholders: Placeholders;
  /**
   * The expressions that stand in math. Their values are part of `markdown`, as they must
   * be there for typesetting; their slots follow the formula, and only show a state.
   */
  readonly inMath: ReadonlySet<number>;
}

export function slotSource(
  source: string,
  shown: readonly IShownValue[]
): ISlottedSource {
  const placeholders = new Placeholders(source);
  const masked = placeholders.mask(
    source,
    shown.map(({ expression }) => expression)
  );
  const inMath = new Set<number>();
  const { text, math } = removeMath(masked);
  const markdown = text.replace(/@@(\d+)@@/g, (_, index: string) => {
    let slots = '';
    const pieces = placeholders.split(unescapeHtml(math[Number(index)]));
    const formula = pieces.map(piece => {
      if (typeof piece === 'string') {
        return piece;
      }
      inMath.add(piece);
      slots += placeholders.at(piece);
      return toTex(shown[piece]);
    });
    return formula.join('') + slots;
  });
  return { markdown, placeholders, inMath };
}

/** Replace each placeholder in rendered markdown with the node for its expression. */
export function fillSlots(
  host: HTMLElement,
  placeholders: Placeholders,
  nodeFor: (index: number) => Node | undefined
): void {
  const walker = document.createTreeWalker(host, NodeFilter.SHOW_TEXT);
  const texts: Text[] = [];
  while (walker.nextNode()) {
    texts.push(walker.currentNode as Text);
  }
  for (const text of texts) {
    const pieces = placeholders.split(text.data);
    if (pieces.length > 1) {
      text.replaceWith(
        ...pieces.map(piece =>
          typeof piece === 'string' ? piece : (nodeFor(piece) ?? '')
        )
      );
    }
  }
}

function toTex({ expression, value }: IShownValue): string {
  const tex = value && 'displays' in value && displayToTex(value.displays[0]);
  return tex && tex.length <= MAX_TEX_LENGTH ? tex : textToTex(expression.text);
}

/** Undoes the escaping of `removeMath`, which the renderer is going to repeat. */
function unescapeHtml(html: string): string {
  return html
    .replaceAll('&lt;', '<')
    .replaceAll('&gt;', '>')
    .replaceAll('&amp;', '&');
}
