// JupyterLab's dialog lists bare times, and says that a revert cannot be undone.
import { Dialog, showDialog } from '@jupyterlab/apputils';
import { Chooser } from '../host/chooser';
import type { ICommandHost } from '../host/commands';
import { wrapCommand } from '../host/document/patches';
import { activeNotebook } from '../host/notebooks';
import type { IHistories } from '../tokens';
import type { NotebookHistory } from './notebookhistory';
import { restoreAndTell } from './restorenotice';
import { describe, isDraft } from './versions';

export function replaceRevertDialog(
  { app, tracker, trans }: ICommandHost,
  historyOf: IHistories<NotebookHistory>
): void {
  wrapCommand(app.commands, 'docmanager:restore-checkpoint', async execute => {
    const context = activeNotebook(app, tracker)?.context;
    const history = context?.contentsModel?.writable && historyOf(context);
    const listing = history ? await history.list().catch(() => null) : null;
    const items = listing?.versions.filter(
      each => !each.problem && !isDraft(each)
    );
    if (!history || !items?.length) {
      return execute();
    }
    const chooser = new Chooser({
      items,
      label: trans.__('Version'),
      describe: version => describe(version, trans),
      text: [
        history.hasStore
          ? trans.__('The notebook as it is now stays in the history.')
          : trans.__('You can undo this until the notebook is closed.')
      ]
    });
    const { button } = await showDialog({
      title: trans.__('Revert Notebook to Checkpoint'),
      body: chooser,
      buttons: [
        Dialog.cancelButton(),
        Dialog.okButton({ label: trans.__('Revert') })
      ]
    });
    if (button.accept && !history.isDisposed) {
      await restoreAndTell(history, chooser.chosen, trans);
    }
  });
}
