// Nobody sees the server's log, so what an export would warn of is said before it.
import { Dialog, showDialog } from '@jupyterlab/apputils';
import type { NotebookPanel } from '@jupyterlab/notebook';
import type { TranslationBundle } from '@jupyterlab/translation';
import type { IInlineValues } from '../tokens';
import { problemList } from './lists';

export interface IDoubtOptions {
  values: IInlineValues | null;
  /** The label of the button that goes on regardless. */
  anyway: string;
  trans: TranslationBundle;
}

/**
 * List the values that are not current, if there are any, and offer to run the notebook.
 *
 * @returns Whether to go on.
 */
export async function settleDoubts(
  panel: NotebookPanel,
  { values, anyway, trans }: IDoubtOptions
): Promise<boolean> {
  const doubts = values?.doubts(panel.context) ?? [];
  if (!values || doubts.length === 0) {
    return true;
  }
  const { button } = await showDialog({
    title: trans.__('Values Are Not Up to Date'),
    body: problemList(
      trans._n(
        '%1 value is outdated, failed or missing:',
        '%1 values are outdated, failed or missing:',
        doubts.length
      ),
      doubts.map(({ cell, text, reason }) =>
        trans.__('cell %1: %2: %3', cell + 1, text, reason)
      )
    ),
    buttons: [
      Dialog.cancelButton(),
      Dialog.warnButton({ label: anyway }),
      Dialog.okButton({ label: trans.__('Run All First'), actions: ['run'] })
    ],
    // Enter must not run a stranger's notebook.
    defaultButton: 0
  });
  if (!button.actions.includes('run')) {
    return button.accept;
  }
  await values.runAll(panel);
  return !panel.isDisposed && settleDoubts(panel, { values, anyway, trans });
}
