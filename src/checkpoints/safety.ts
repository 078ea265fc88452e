// Checkpoints before the steps of JupyterLab's own that discard a version.
import { Dialog, showDialog } from '@jupyterlab/apputils';
import type { TranslationBundle } from '@jupyterlab/translation';
import { cancellation, messageOf } from '../host/errors';
import type { IFileHook } from '../host/document/stages';
import type { NotebookContext } from '../host/notebooks';
import type { NotebookHistory } from './notebookhistory';

export function createFileHook(
  historyOf: (context: NotebookContext) => NotebookHistory,
  trans: TranslationBundle
): IFileHook {
  return {
    rank: 5,
    load: async (request, next) => {
      const history = historyOf(request.context);
      const file = await next(request);
      history.noteLoad();
      // After the fetch, so that what was typed during it is kept too.
      if (history.isExposed || history.saves.isInConflict) {
        const reason = trans.__('Before reverting');
        await keepOrAsk(history.protectScreen(reason), trans);
      }
      return file;
    },
    save: async (request, next) => {
      if (request.path !== request.context.path) {
        return next(request);
      }
      const history = historyOf(request.context);
      if (history.saves.isInConflict) {
        const reason = trans.__('Before overwriting');
        await keepOrAsk(history.protectFile(reason), trans);
      }
      return history.saves.write(() => next(request));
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
