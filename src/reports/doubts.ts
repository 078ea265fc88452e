// Nobody sees the server's log, so what an export would warn of is said before it.
import { Dialog, showDialog } from '@jupyterlab/apputils';
import type { NotebookPanel } from '@jupyterlab/notebook';
import type { TranslationBundle } from '@jupyterlab/translation';
import type { IDoubt, IInlineValues } from '../tokens';
import { problemList } from './lists';

export interface IDoubtOptions {
  values: IInlineValues | null;
  /** The label of the button that goes on regardless. */
  anyway: string;
  /** Whether the export leaves out what the cells' options hide. */
  isReport?: boolean;
  trans: TranslationBundle;
}

/**
 * List the results that are not current, if there are any, and offer to update them.
 *
 * @returns Those that the user has let through, or `null` if the export is called off.
 */
export async function settleDoubts(
  panel: NotebookPanel,
  options: IDoubtOptions
): Promise<IDoubt[] | null> {
  const { values, anyway, isReport, trans } = options;
  const all = (await values?.doubts(panel.context)) ?? [];
  const doubts = all.filter(doubt => doubt.isInReport || !isReport);
  if (!values || doubts.length === 0) {
    return [];
  }
  const { button } = await showDialog({
    title: trans.__('Results Are Not Up to Date'),
    body: problemList(
      trans._n(
        '%1 result is outdated, failed or missing:',
        '%1 results are outdated, failed or missing:',
        doubts.length
      ),
      doubts.map(({ cell, text, reason }) =>
        trans.__('cell %1: %2: %3', cell + 1, text, reason.replaceAll('`', ''))
      ),
      trans.__(
        'Update Results can put that right. %1',
        values.describeUpdate(panel.context)
      )
    ),
    buttons: [
      Dialog.cancelButton(),
      Dialog.warnButton({ label: anyway }),
      Dialog.okButton({ label: trans.__('Update Results'), actions: ['run'] })
    ],
    // Enter must not run a stranger's notebook.
    defaultButton: 0
  });
  if (!button.actions.includes('run')) {
    return button.accept ? doubts : null;
  }
  await values.update(panel);
  return panel.isDisposed ? null : settleDoubts(panel, options);
}
