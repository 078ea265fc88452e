import type { TranslationBundle } from '@jupyterlab/translation';

const FOLD_AT = 1000;
// Laying out megabytes of text at once would freeze the page.
const UNFOLD_STEP = 50_000;

/** An element that shows `text` as text, folded if it is long. */
export function foldedText(
  text: string,
  trans: TranslationBundle
): HTMLElement {
  const node = document.createElement('span');
  // The second class keeps MathJax from typesetting "$5 and $6".
  node.className = 'jp-nbscribe-text mathjax_ignore';
  if (text.length <= FOLD_AT) {
    node.textContent = text;
    return node;
  }
  const button = node.appendChild(document.createElement('button'));
  button.className = 'jp-nbscribe-unfold';
  let shown = 0;
  const unfold = (count: number): void => {
    const splitsPair = /[\ud800-\udbff]/.test(text.charAt(shown + count - 1));
    const end = shown + count + Number(splitsPair);
    button.before(text.slice(shown, end));
    shown = end;
    button.hidden = shown >= text.length;
    button.textContent = trans.__(
      '… show more (%1 characters left)',
      Math.max(text.length - shown, 0).toLocaleString()
    );
  };
  button.addEventListener('click', () => unfold(UNFOLD_STEP));
  // Or the notebook would take these for "edit this cell".
  button.addEventListener('dblclick', event => event.stopPropagation());
  button.dataset.lmSuppressShortcuts = 'true';
  unfold(FOLD_AT);
  return node;
}
