// What `nbscribe diff` prints.
import {
  changedFiles,
  changedSettings,
  changedValues,
  type IChange
} from '../../core/align/changes';
import { compareCells, isUnchanged, type IRow } from '../../core/align/compare';
import { hunksBetween } from '../../core/align/hunks';
import { compareText, type MarkedLine } from '../../core/align/text';
import { outputsOf } from '../../core/notebook/cells';
import type { ICell, INotebook } from '../../core/notebook/value';
import { plural, printable } from '../io/terminal';
import {
  summarizeFile,
  summarizeOutput,
  summarizeSetting,
  summarizeValue
} from './summary';

const COLOURS = { title: '1', heading: '36', faint: '2', '-': '31', '+': '32' };
const BRACKETS = { '-': ['[-', '-]'], '+': ['{+', '+}'] };
const INVERSE = ['\x1b[7m', '\x1b[27m'];

type Sign = '-' | '+';

export interface IVersion {
  readonly name: string;
  readonly notebook: INotebook;
}

export class Report {
  constructor(private readonly _hasColour: boolean) {}

  /** No lines at all if the versions do not differ. */
  lines(earlier: IVersion, current: IVersion): string[] {
    const rows = compareCells(
      earlier.notebook.cells,
      current.notebook.cells
    ).filter(row => !isUnchanged(row));
    const settings = changedSettings(earlier.notebook, current.notebook);
    if (rows.length + settings.length === 0) {
      return [];
    }
    return [
      this._paint('title', `--- ${earlier.name}`),
      this._paint('title', `+++ ${current.name}`),
      ...rows.flatMap(row => [
        '',
        this._paint('heading', heading(row)),
        ...this._cell(row)
      ]),
      ...(settings.length > 0 ? ['', this._paint('heading', 'notebook')] : []),
      ...this._changes('metadata ', settings, summarizeSetting)
    ];
  }

  private _cell({ earlier, current, changes }: IRow): string[] {
    const nothing: ICell = { cell_type: '', source: '', metadata: {} };
    const [a, b] = [earlier?.cell ?? nothing, current?.cell ?? nothing];
    const hasNewOutputs = !earlier || !current || changes.includes('outputs');
    return [
      ...this._text(a.source, b.source),
      ...this._changes('', changedValues(a, b), summarizeValue),
      ...this._changes('attachment ', changedFiles(a, b), summarizeFile),
      ...(hasNewOutputs ? this._outputs(a, b) : []),
      ...this._changes('metadata ', changedSettings(a, b), summarizeSetting)
    ];
  }

  private _text(before: string, after: string): string[] {
    return compareText(before, after).flatMap(block => {
      if (block.kind === 'changed') {
        return [
          ...block.removed.map(line => this._line('-', line)),
          ...block.added.map(line => this._line('+', line))
        ];
      }
      return block.kind === 'same'
        ? block.lines.map(line => printable(`  ${line}`))
        : this._paint(
            'faint',
            `  … ${plural(block.lines.length, 'unchanged line')}`
          );
    });
  }

  private _line(sign: Sign, line: MarkedLine): string {
    const [open, close] = this._hasColour ? INVERSE : BRACKETS[sign];
    const words = line.map(({ text, isChanged }) =>
      isChanged ? open + printable(text) + close : printable(text)
    );
    return this._colour(sign, `${sign} ${words.join('')}`);
  }

  private _outputs(a: ICell, b: ICell): string[] {
    const [before, after] = [a, b].map(cell =>
      outputsOf(cell).map(summarizeOutput)
    );
    return hunksBetween(before, after).flatMap(({ start, end, items }) => [
      ...before
        .slice(start, end)
        .map(text => this._paint('-', `- output ${text}`)),
      ...items.map(text => this._paint('+', `+ output ${text}`))
    ]);
  }

  private _changes(
    kind: string,
    changes: readonly IChange[],
    summarize: (value: unknown) => string
  ): string[] {
    const shown = (sign: Sign, value: unknown): string =>
      value === undefined
        ? this._paint('faint', '(none)')
        : this._paint(sign, summarize(value));
    return changes.map(
      ({ key, before, after }) =>
        `~ ${kind}${printable(key)}: ${shown('-', before)} → ${shown('+', after)}`
    );
  }

  private _paint(colour: keyof typeof COLOURS, text: string): string {
    return this._colour(colour, printable(text));
  }

  private _colour(colour: keyof typeof COLOURS, safe: string): string {
    return this._hasColour ? `\x1b[${COLOURS[colour]}m${safe}\x1b[m` : safe;
  }
}

function heading({ earlier, current, changes, moved }: IRow): string {
  const { index, cell } = (current ?? earlier)!;
  const name = `cell ${index + 1} (${cell.cell_type})`;
  if (!earlier || !current) {
    return earlier ? `old ${name}: removed` : `${name}: added`;
  }
  const words = {
    type: `was ${earlier.cell.cell_type}`,
    source: 'edited',
    outputs: 'outputs changed',
    attachments:
      changedValues(earlier.cell, cell).length > 0
        ? 'values changed'
        : 'attachments changed',
    metadata: 'metadata changed'
  };
  const facts = changes.map(aspect => words[aspect]);
  return `${name}: ${(moved ? [`moved from ${earlier.index + 1}`, ...facts] : facts).join(', ')}`;
}
