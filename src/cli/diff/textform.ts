// A notebook as the text that `git diff` compares; docs/merging.md shows it.
import {
  changedFiles,
  changedValues,
  settingsOf
} from '../../core/align/changes';
import { linesOf } from '../../core/align/hunks';
import { omit, type JsonObject } from '../../core/json';
import { cellsOf, metadataOf, outputsOf } from '../../core/notebook/cells';
import { wholeNotebook } from '../../core/notebook/whole';
import type { Emit } from '../io/output';
import { printable } from '../io/terminal';
import {
  summarizeFile,
  summarizeOutput,
  summarizeSetting,
  summarizeValue
} from './summary';

/** Cells have neither numbers nor ids in it, as one new cell can change all of those. */
export function writeTextForm(notebook: JsonObject, emit: Emit): void {
  const print = (lines: string[]): void =>
    emit(`${printable(lines.join('\n'))}\n`);
  // One cell at a time, so that only its outputs are in memory.
  for (const raw of cellsOf(notebook)) {
    const [cell] = wholeNotebook({ cells: [raw] }).cells;
    const count = cell.execution_count ?? cell.prompt_number;
    print([
      `%% ${cell.cell_type}${count ? ` [${summarizeSetting(count)}]` : ''}`,
      ...settingLines(cell),
      ...linesOf(cell.source.replaceAll('\r\n', '\n')),
      ...changedFiles({}, cell).map(
        ({ key, after }) => `%% attachment ${key}: ${summarizeFile(after)}`
      ),
      ...changedValues({}, cell).map(
        ({ key, after }) => `%% value ${key}: ${summarizeValue(after)}`
      ),
      ...outputsOf(cell).map(output => `%% output ${summarizeOutput(output)}`),
      ''
    ]);
  }
  const rest = wholeNotebook({ ...omit(notebook, 'worksheets'), cells: [] });
  const format = [rest.nbformat, rest.nbformat_minor].map(part =>
    summarizeSetting(part ?? 0)
  );
  print([`%% notebook, format ${format.join('.')}`, ...settingLines(rest)]);
}

function settingLines(owner: JsonObject): string[] {
  const { widgets, ...metadata } = metadataOf(owner);
  return [
    ...Object.entries(settingsOf(metadata)),
    ...(widgets ? [['widgets', widgets]] : [])
  ]
    .map(([key, value]) => `%% metadata ${key}: ${summarizeSetting(value)}`)
    .sort();
}
