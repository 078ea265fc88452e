// The units of a source, which a merge takes whole from one side or the other: the lines of
// code, and the sentences, table rows and displayed formulas of markdown.
import type { ICell } from '../../notebook/value';
import { quotedSpans } from '../conflicts';
import { MASK, sentencesOf } from './sentences';

export type IText = Pick<ICell, 'source' | 'cell_type'>;

export interface IUnit {
  readonly start: number;
  readonly end: number;
  /**
   * Equal for units that say the same, however they are wrapped or padded. That of a table row
   * includes the table's headings, since under others the row says something else.
   */
  readonly key: string;
  readonly isCode: boolean;
}

/** Besides fences and the like: front matter, and the markers of an earlier conflict. */
const VERBATIM = /(?<![^])---\n[^]*?\n---$|^[<=>|]{7,}(?: .*)?$/gm;
// The search for an end stops at the next start, or unclosed ones would take quadratic time.
const HTML_ROW = /^[ \t]*<tr\b(?:(?!<tr\b)[^])*?<\/tr>(?=[ \t]*$)/gim;
/** Inline code is matched only so that a `$$` in it opens nothing. */
const FORMULA =
  /`[^`\n]+`|\$\$(?:(?!\$\$)[^])+\$\$|\\\[(?:(?!(?<!\\)\\\[)[^]){0,5000}?\\\]|\\begin\{([^{}\n]+)\}(?:(?!\\begin\{\1\})[^]){0,5000}?\\end\{\1\}/g;

const LIST_ITEM = /^[\s>]*(?:[-*+]|\d{1,9}[.)])\s+(?=\S)/;
/** Outside a list, any other number at the start of a line belongs to the sentence above. */
const FIRST_ITEM = /^[\s>]*(?:[-*+]|1[.)])\s+\S/;
const OTHER_LEAD = /^[\s>]*(?:#+[\s\d.]+)?/;
const LONE_LINES = [
  /^[\s>]*#{1,6}\s/,
  // A rule, an underline, or an empty line of a quotation.
  /^[-\s>=*_]+$/,
  // A row without headings, or the edge of a fenced div.
  /^\s*(?:\||:::)/,
  // A figure or a formula, perhaps with a label.
  /^[\s>]*(?:!\[[^\]]*\]\([^()]*\)|\ue000+[.,]?)\s*(?:\{[^{}]*\}\s*)?$/
];
const OTHER_BLOCK =
  /^\s*(?:\[[^\]]+\]:|<\/?(?:center|details|div|h\d|img|li|ol|p|summary|table|tbody|thead|ul)\b)/i;
const TABLE_RULE = /^(?=.*\|)(?=.*-)[-\s>|:]+$/;
const INDENTED = /^(?: {4}|\t)/;

/** In order. Only white space lies between and around them. */
export function unitsOf(source: string, cellType: string): IUnit[] {
  if (cellType !== 'markdown') {
    return codeUnits(source);
  }
  const spans = (pattern: RegExp): number[][] =>
    [...source.matchAll(pattern)].map(({ 0: text, index }) => [
      index,
      index + text.length
    ]);
  const code = [...quotedSpans(source, cellType), ...spans(VERBATIM)].filter(
    // A comment within a line is part of its sentence.
    ([start]) => start === 0 || source[start - 1] === '\n'
  );
  const blocks = [
    ...code.map(([start, end]) => ({ start, end, isCode: true })),
    ...spans(HTML_ROW).map(([start, end]) => ({ start, end, isCode: false }))
  ].sort((a, b) => a.start - b.start);
  const units: IUnit[][] = [];
  let [done, headings] = [0, ''];
  for (const { start, end, isCode } of blocks) {
    if (start < done) {
      continue;
    }
    const above = source.slice(done, start);
    const text = source.slice(start, end);
    units.push(shifted(proseUnits(above), done));
    if (isCode) {
      units.push(shifted(codeUnits(text), start));
    } else {
      const row = squeezed(text);
      headings = /<table\b/i.test(above) ? row : headings;
      units.push([{ start, end, key: `${headings}\n${row}`, isCode }]);
    }
    done = end;
  }
  return [...units, shifted(proseUnits(source.slice(done)), done)].flat();
}

/** The lines of a cell, or in prose their sentences: the least that a split or a join moves. */
export function fragmentsOf({ source, cell_type }: IText): string[] {
  return unitsOf(source, cell_type)
    .flatMap(({ start, end }) => source.slice(start, end).split('\n'))
    .map(fragment => fragment.trim())
    .filter(hasWords);
}

/** Brackets, rules and the like say nothing by themselves, and turn up anywhere. */
export function hasWords(text: string): boolean {
  return /[\p{L}\p{N}]/u.test(text);
}

function codeUnits(text: string): IUnit[] {
  const units: IUnit[] = [];
  let start = 0;
  for (const key of text.split('\n')) {
    if (key.trim()) {
      units.push({ start, end: start + key.length, key, isCode: true });
    }
    start += key.length + 1;
  }
  return units;
}

function proseUnits(text: string): IUnit[] {
  // A masked formula is one line, in which nothing looks like a list or a table.
  const masked = text.replace(FORMULA, found =>
    found[0] === '`' ? found : MASK.repeat(found.length)
  );
  const lines = codeUnits(masked);
  const continues = (at: number): boolean =>
    at > 0 && lines[at]?.start === lines[at - 1].end + 1;
  const headsTable = (at: number): boolean =>
    continues(at + 1) && TABLE_RULE.test(lines[at + 1].key);
  const isAlone = (at: number): boolean =>
    LONE_LINES.some(pattern => pattern.test(lines[at].key));
  let isInList = false;
  const opensBlock = (at: number): boolean =>
    isAlone(at) ||
    headsTable(at) ||
    (isInList ? LIST_ITEM : FIRST_ITEM).test(lines[at].key) ||
    OTHER_BLOCK.test(lines[at].key);

  const units: IUnit[] = [];
  const add = (
    start: number,
    end: number,
    key: string,
    isCode = false
  ): void => {
    units.push({ start, end, key, isCode });
  };
  for (let at = 0; at < lines.length;) {
    const first = at++;
    const { start, end, key: line } = lines[first];
    isInList = LIST_ITEM.test(line) || (isInList && /^\s/.test(line));
    if (headsTable(first)) {
      while (continues(at)) {
        at++;
      }
      const headings = rowKey(text.slice(start, end));
      for (const { start, end } of lines.slice(first, at)) {
        add(start, end, `${headings}\n${rowKey(text.slice(start, end))}`);
      }
    } else if (INDENTED.test(line) && !isInList) {
      add(start, end, text.slice(start, end), true);
    } else {
      const isParagraph = !isAlone(first);
      while (isParagraph && continues(at) && !opensBlock(at)) {
        at++;
      }
      // The first sentence includes the indentation and the bullet or number of its block.
      const [lead] = LIST_ITEM.exec(line) ?? OTHER_LEAD.exec(line)!;
      const body = start + lead.length;
      const block = masked.slice(body, lines[at - 1].end).trimEnd();
      for (const [from, to] of sentencesOf(block)) {
        const key = squeezed(text.slice(body + from, body + to));
        add(from ? body + from : start, body + to, from ? key : lead + key);
      }
    }
  }
  return units;
}

function shifted(units: IUnit[], by: number): IUnit[] {
  return by === 0
    ? units
    : units.map(unit => ({
        ...unit,
        start: unit.start + by,
        end: unit.end + by
      }));
}

function rowKey(row: string): string {
  return squeezed(row)
    .replace(/ ?\| ?/g, '|')
    .replace(/-{2,}/g, '-');
}

function squeezed(text: string): string {
  return text.trim().replace(/[ \t\n]+/g, ' ');
}
