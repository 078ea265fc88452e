// A notebook as the text that `git diff` compares; docs/merging.md shows it.
import {
  changedFiles,
  changedValues,
  settingsOf
} from '../../core/align/changes';
import { linesOf } from '../../core/align/hunks';
import { VALUE_MIME } from '../../core/expressions/storedvalue';
import { objectOf, omit, type JsonObject } from '../../core/json';
import { cellsOf, metadataOf, outputsOf } from '../../core/notebook/cells';
import { wholeNotebook } from '../../core/notebook/whole';
import type { Emit } from '../io/output';
import { printable } from '../io/terminal';
import { withDetails } from './details';
import {
  summarizeFile,
  summarizeOutput,
  summarizeSetting,
  summarizeValue
} from './summary';

/** The members of a cell or a notebook that have lines of their own, or are left out. */
const KNOWN =
  /^(cell_type|id|source|input|outputs|attachments|execution_count|prompt_number|metadata|cells|nbformat|nbformat_minor)$/;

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
      ...changedFiles({}, cell).flatMap(({ key, after }) =>
        withDetails(`attachment ${key}: ${summarizeFile(after)}`, after)
      ),
      ...changedValues({}, cell).flatMap(({ key, after }) => {
        const { [VALUE_MIME]: entry, ...data } = objectOf(after);
        return withDetails(`value ${key}: ${summarizeValue(after)}`, {
          ...omit(objectOf(entry), 'version'),
          ...data
        });
      }),
      ...outputsOf(cell).flatMap(output => {
        const { output_type, execution_count, ...rest } = objectOf(output);
        return withDetails(`output ${summarizeOutput(output)}`, rest);
      }),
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
  const settings = { ...settingsOf(metadata), ...(!!widgets && { widgets }) };
  return [
    ...Object.entries(settings).map(
      ([key, value]) => [`metadata ${key}`, value] as const
    ),
    ...Object.entries(owner).filter(([key]) => !KNOWN.test(key))
  ]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .flatMap(([name, value]) => {
      const summary = summarizeSetting(value);
      return withDetails(
        `${name}: ${summary}`,
        summary.includes('…') ? value : {}
      );
    });
}
