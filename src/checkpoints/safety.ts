// Checkpoints before the steps of JupyterLab's own that discard a version.
import { Dialog, showDialog } from '@jupyterlab/apputils';
import type { TranslationBundle } from '@jupyterlab/translation';
import type { IStages } from '../host/document/stages';
import { cancellation, messageOf } from '../host/errors';
import type { IHistories } from '../tokens';
import type { NotebookHistory } from './notebookhistory';

export function safetyStages(
  historyOf: IHistories<NotebookHistory>,
  trans: TranslationBundle
): IStages {
  return {
    keepScreen: async ({ context }, { hash }) => {
      const history = historyOf(context);
      history.noteLoad(hash);
      if (history.isExposed || history.file.saver.isInConflict) {
        const reason = trans.__('Before reverting');
        await keepOrAsk(history.protectScreen(reason), trans);
      }
    },
    keepOverwritten: async ({ context }) => {
      const reason = trans.__('Before overwriting');
      await keepOrAsk(historyOf(context).protectFile(reason), trans);
    }
  };
}

/**
 * Wait for the checkpoint that guards a step. If it fails, the user decides: a full disk
 * must neither cost a version silently nor make the step impossible.
 *
 * @throws An error that `isCancellation`, if they would rather not go on.
 */
export async function keepOrAsk<T>(
  checkpoint: Promise<T>,
  trans: TranslationBundle
): Promise<T | undefined> {
  try {
    return await checkpoint;
  } catch (error) {
    const { button } = await showDialog({
      title: trans.__('Continue Without a Checkpoint?'),
      body: trans.__(
        'The version that is about to be replaced could not be kept. %1',
        messageOf(error)
      ),
      buttons: [
        Dialog.cancelButton(),
        Dialog.warnButton({ label: trans.__('Continue') })
      ],
      defaultButton: 0
    });
    if (!button.accept) {
      throw cancellation(trans.__('Cancelled. The notebook is as it was.'));
    }
  }
}
