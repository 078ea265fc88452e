import type { TranslationBundle } from '@jupyterlab/translation';
import { showsOutputs } from '../core/expressions/celloptions';
import { OUTPUTS } from '../core/results/ledger';
import { typedIn } from '../host/notebooks';
import type { IDoubt } from '../tokens';
import { describeValue } from './description';
import type { NotebookValues } from './notebookvalues';
import { describeReason } from './results/reasons';

/** The results that an export would not show as current, each once in its cell. */
export async function findDoubts(
  values: NotebookValues,
  trans: TranslationBundle
): Promise<IDoubt[]> {
  const { results, model } = values;
  await results.checkFiles();
  results.settle(true);
  return [...model.cells].flatMap((cell, index) => {
    const reason = results.outdated.get(cell)?.get(OUTPUTS);
    const { source, tags } = typedIn(cell);
    const ofOutputs = reason && {
      text: trans.__('its output'),
      reason: trans.__('Outdated: %1', describeReason(reason, trans)),
      isInReport: showsOutputs(source, tags)
    };
    const ofValues = values.among([cell]).flatMap(own =>
      [...new Map(own.find().map(found => [found.text, found])).values()]
        .map(found => own.stored(found))
        .filter(({ state }) => state !== 'fresh' && state !== 'cached')
        .map(shown => ({
          text: shown.expression.text,
          reason: describeValue(shown, trans),
          isInReport: true
        }))
    );
    return [...(ofOutputs ? [ofOutputs] : []), ...ofValues].map(doubt => ({
      ...doubt,
      cell: index
    }));
  });
}
