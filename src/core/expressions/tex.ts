import { plainText, type IDisplay } from './storedvalue';

const NUMBER = /^[-+]?(?:\d[\d,]*\.?\d*|\.\d+)%?$/;
const SCIENTIFIC = /^([-+]?\d+(?:\.\d*)?)[eE]\+?(-?)0*(\d+)$/;

// Written in math mode, where MathJax, KaTeX and LaTeX agree on them.
const SPECIALS: Record<string, string> = {
  '\\': '\\backslash ',
  '{': '\\{',
  '}': '\\}',
  $: '\\$',
  '%': '\\%',
  '&': '\\&',
  '#': '\\#',
  _: '\\_',
  '^': '\\hat{\\ }',
  '~': '{\\sim}',
  '`': '\\grave{\\ }',
  '@': '{@}',
  // A reader that sees no math here must find no tag, link or table cell either.
  '<': '{<}',
  '>': '{>}',
  '|': '{|}',
  ']': '{]}'
};
const RUN = /[^\\{}$%&#_^~`@<>|\]]+|./g;

/** A TeX group that reads as `text` inside math, whatever characters it holds. */
export function textToTex(text: string): string {
  if (NUMBER.test(text)) {
    return `{${text.replaceAll(',', '{,}').replace('%', '\\%')}}`;
  }
  const scientific = SCIENTIFIC.exec(text);
  if (scientific) {
    const [, mantissa, sign, exponent] = scientific;
    return `{${mantissa}\\times 10^{${sign}${exponent}}}`;
  }
  const tex = text
    .replace(/\s+/g, ' ')
    .replace(RUN, run =>
      Object.hasOwn(SPECIALS, run) ? SPECIALS[run] : `\\text{${run}}`
    );
  return `{${tex}}`;
}

/** The formula in `text/latex` without its dollars, or `null` if it is not one formula. */
export function bareFormula(latex: string): string | null {
  const match = /^(\$\$?)((?:[^$\\]|\\.)*)\1$/s.exec(latex.trim());
  return match && match[2].replace(/^\s*\\displaystyle\b/, '').trim();
}

/** What reads as `text` inside `\text{…}`. */
export function textToTexText(text: string): string {
  return text
    .replace(/\s+/g, ' ')
    .replace(RUN, run =>
      Object.hasOwn(SPECIALS, run) ? `\\(${SPECIALS[run]}\\)` : run
    );
}

/** A display's formula, if it is one. */
export function formulaOf(display: IDisplay): string | null {
  const latex = display.data['text/latex'];
  const formula = typeof latex === 'string' ? bareFormula(latex) : null;
  return formula && formula.replace(/\n\s*\n/g, '\n');
}

/** A TeX group for a display inside math: its formula if it has one, or else its text. */
export function displayToTex(display: IDisplay): string {
  const formula = formulaOf(display);
  return formula === null ? textToTex(plainText(display)) : `{${formula}}`;
}
