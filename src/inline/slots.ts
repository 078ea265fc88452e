// Turns a cell's source into markdown that any renderer can draw, with a slot for each value.
import { writeIntoFormula } from '../core/expressions/formula';
import { findMath } from '../core/expressions/mathspans';
import { Placeholders } from '../core/expressions/placeholders';
import { findPlaces, isProse } from '../core/expressions/places';
import type { IDisplay } from '../core/expressions/storedvalue';
import { displayToTex } from '../core/expressions/tex';
import type { IShownValue } from './cellvalues';

// MathJax reads the finished page, and finds no delimiter that is in an element.
const DOLLAR = '<span>&#36;</span>';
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
  shown: readonly IShownValue[],
  hasInlineDollars = true
): ISlottedSource {
  const placeholders = new Placeholders(source);
  const masked = placeholders.mask(
    source,
    shown.map(({ expression }) => expression)
  );
  const inMath = new Set<number>();
  const { formulas, dollars } = findMath(masked, hasInlineDollars);
  const places = findPlaces(masked, dollars);
  const edits = [
    ...dollars
      .filter((_, index) => isProse(places[index]))
      .map(span => ({ ...span, text: DOLLAR })),
    ...formulas.map(span => {
      const pieces = placeholders.split(masked.slice(span.start, span.end));
      const around = pieces.filter(piece => typeof piece === 'string');
      const indices = pieces.filter(piece => typeof piece === 'number');
      const values = indices.map(index => displayInMath(shown[index]));
      const tex = writeIntoFormula(around, values);
      indices.forEach(index => inMath.add(index));
      const formula = around.map((part, i) => part + (tex[i] ?? ''));
      const slots = indices.map(index => placeholders.at(index));
      return { ...span, text: [...formula, ...slots].join('') };
    })
  ].sort((a, b) => a.start - b.start);
  const markdown = edits
    .map(({ start, text }, i) => masked.slice(edits[i - 1]?.end, start) + text)
    .join('');
  return {
    markdown: markdown + masked.slice(edits.at(-1)?.end),
    placeholders,
    inMath
  };
}

/** Replace each placeholder in rendered markdown with the node for its expression. */
export function fillSlots(
  host: HTMLElement,
  placeholders: Placeholders,
  nodeFor: (index: number) => Node | undefined
): void {
  // The renderer makes a link of a bare address, which a value cannot be part of.
  for (const link of host.querySelectorAll('a[href]')) {
    if (placeholders.isIn(link.getAttribute('href') ?? '')) {
      link.replaceWith(...link.childNodes);
    }
  }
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

function displayInMath({ expression, value }: IShownValue): IDisplay {
  const display = value && 'displays' in value && value.displays[0];
  return display && displayToTex(display).length <= MAX_TEX_LENGTH
    ? display
    : { data: { 'text/plain': expression.text }, metadata: {} };
}
