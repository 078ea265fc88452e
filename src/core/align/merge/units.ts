// The units of a source, which a merge takes whole from one side or the other: the lines of
// code, and the sentences, table rows and displayed formulas of markdown.
import type { ICell } from '../../notebook/value';
import { quotedSpans } from '../conflicts';
import { sentencesOf } from './sentences';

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
const FORMULA =
  /^[ \t]*(?:\$\$[^$]+\$\$|\\\[[^]{0,5000}?\\\]|\\begin\{([^{}\n]+)\}[^]{0,5000}?\\end\{\1\})(?=[ \t]*$)/gm;
const HTML_ROW = /^[ \t]*<tr\b[^]{0,5000}?<\/tr>(?=[ \t]*$)/gim;

const LIST_ITEM = /^[\s>]*(?:[-*+]|\d{1,9}[.)])\s+(?=\S)/;
const HEADING = /^[\s>]*#{1,6}\s+(?=\S)/;
/** A rule, an underline, an empty line of a quotation, a stray row, or the edge of a block. */
const LONE_LINE = /^[-\s>=*_]+$|^\s*(?:\||:::)/;
const OTHER_BLOCK =
  /^\s*(?:\[[^\]]+\]:|<\/?(?:center|details|div|h\d|img|li|ol|p|summary|table|tbody|thead|ul)\b)/i;
const TABLE_RULE = /^(?=.*\|)(?=.*-)[-\s>|:]+$/;
const INDENTED = /^(?: {4}|\t)/;

/** In order. Only white space lies between and around them. */
export function unitsOf(source: string, cellType: string): IUnit[] {
  if (cellType !== 'markdown') {
    return codeUnits(source, 0, source.length);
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
    ...code.map(([start, end]) => ({ start, end, kind: 'code' })),
    ...spans(FORMULA).map(([start, end]) => ({ start, end, kind: 'formula' })),
    ...spans(HTML_ROW).map(([start, end]) => ({ start, end, kind: 'row' }))
  ].sort((a, b) => a.start - b.start);
  const units: IUnit[][] = [];
  let [done, headings] = [0, ''];
  for (const { start, end, kind } of blocks) {
    if (start < done) {
      continue;
    }
    units.push(proseUnits(source, done, start));
    if (kind === 'code') {
      units.push(codeUnits(source, start, end));
    } else {
      const text = squeezed(source.slice(start, end));
      if (/<table\b/i.test(source.slice(done, start))) {
        headings = '';
      }
      const key = kind === 'row' ? `${(headings ||= text)}\n${text}` : text;
      units.push([{ start, end, key, isCode: false }]);
    }
    done = end;
  }
  return [...units, proseUnits(source, done, source.length)].flat();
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

function codeUnits(source: string, from: number, to: number): IUnit[] {
  let end = from - 1;
  return source
    .slice(from, to)
    .split('\n')
    .flatMap(key => {
      const start = end + 1;
      end = start + key.length;
      return key.trim() ? { start, end, key, isCode: true } : [];
    });
}

function proseUnits(source: string, from: number, to: number): IUnit[] {
  const lines = codeUnits(source, from, to);
  const continues = (at: number): boolean =>
    at > 0 && lines[at]?.start === lines[at - 1].end + 1;
  const headsTable = (at: number): boolean =>
    continues(at + 1) && TABLE_RULE.test(lines[at + 1].key);
  const isAlone = (at: number): boolean =>
    HEADING.test(lines[at].key) || LONE_LINE.test(lines[at].key);
  const opensBlock = (at: number): boolean =>
    isAlone(at) ||
    headsTable(at) ||
    LIST_ITEM.test(lines[at].key) ||
    OTHER_BLOCK.test(lines[at].key);

  const units: IUnit[][] = [];
  let isInList = false;
  for (let at = 0; at < lines.length;) {
    const first = at++;
    const { start, key: line } = lines[first];
    isInList = LIST_ITEM.test(line) || (isInList && /^\s/.test(line));
    if (headsTable(first)) {
      while (continues(at)) {
        at++;
      }
      const headings = rowKey(line);
      units.push(
        lines.slice(first, at).map(row => ({
          ...row,
          key: `${headings}\n${rowKey(row.key)}`,
          isCode: false
        }))
      );
    } else if (INDENTED.test(line) && !isInList) {
      units.push([lines[first]]);
    } else {
      while (!isAlone(first) && continues(at) && !opensBlock(at)) {
        at++;
      }
      units.push(sentenceUnits(source.slice(start, lines[at - 1].end), start));
    }
  }
  return units.flat();
}

/** The first sentence includes the indentation and the bullet or number of its block. */
function sentenceUnits(block: string, offset: number): IUnit[] {
  const [lead] = LIST_ITEM.exec(block) ?? /^[\s>]*(?:#+[\s\d.]+)?/.exec(block)!;
  const body = offset + lead.length;
  const text = block.slice(lead.length).trimEnd();
  return sentencesOf(text).map(([start, end], at) => ({
    start: at === 0 ? offset : body + start,
    end: body + end,
    key: (at === 0 ? lead : '') + squeezed(text.slice(start, end)),
    isCode: false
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
