// A restore asks nothing beforehand, and offers Undo afterwards.
import { Notification } from '@jupyterlab/apputils';
import type { TranslationBundle } from '@jupyterlab/translation';
import { formatMoment } from '../host/format';
import { showingFailure } from '../host/showfailure';
import type { NotebookHistory } from './notebookhistory';
import type { IVersion } from './versions';

/** Only the latest restore can be undone, so only its notice stays. */
let notice: string | undefined;

export function restoreAndTell(
  history: NotebookHistory,
  version: IVersion,
  trans: TranslationBundle
): Promise<void> {
  return showingFailure(trans.__('Restore Error'), async () => {
    await history.restorer.restore(version);
    const time = formatMoment(version.time);
    offerUndo(history, trans.__('Restored the version of %1.', time), trans);
  });
}

export function offerUndo(
  history: NotebookHistory,
  message: string,
  trans: TranslationBundle
): void {
  dismiss();
  const callback = (): void => void undoRestore(history, trans);
  notice = Notification.success(message, {
    autoClose: 10_000,
    actions: [{ label: trans.__('Undo'), callback }]
  });
  history.context.disposed.connect(dismiss);
}

export function undoRestore(
  history: NotebookHistory,
  trans: TranslationBundle
): Promise<void> {
  dismiss();
  return showingFailure(trans.__('Undo Error'), () => history.restorer.undo());
}

function dismiss(): void {
  // Without an id, every notification would go.
  if (notice) {
    Notification.dismiss(notice);
    notice = undefined;
  }
}
