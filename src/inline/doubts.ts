import type { TranslationBundle } from '@jupyterlab/translation';
import type { IDoubt } from '../tokens';
import { describeValue } from './description';
import type { NotebookValues } from './notebookvalues';

/** The expressions that an export would not show as a current value, each once in its cell. */
export function findDoubts(
  values: NotebookValues,
  trans: TranslationBundle
): IDoubt[] {
  const cells = [...values.model.cells];
  return values.among(cells).flatMap(cell =>
    [...new Map(cell.find().map(found => [found.text, found])).values()]
      .map(found => cell.stored(found))
      .filter(({ state }) => state !== 'fresh' && state !== 'cached')
      .map(shown => ({
        cell: cells.indexOf(cell.model),
        text: shown.expression.text,
        reason: describeValue(shown, trans)
      }))
  );
}
