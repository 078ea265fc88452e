import type { JupyterFrontEnd } from '@jupyterlab/application';
import { showErrorMessage, type ICommandPalette } from '@jupyterlab/apputils';
import type { INotebookTracker, NotebookPanel } from '@jupyterlab/notebook';
import type { TranslationBundle } from '@jupyterlab/translation';
import { activeNotebook } from '../host/notebooks';
import type { IHeldBack } from './notebooktrust';
import { showReview } from './review';
import type { TrustSync } from './trustsync';

interface IOptions {
  app: JupyterFrontEnd;
  tracker: INotebookTracker;
  palette: ICommandPalette | null;
  trans: TranslationBundle;
  syncOf: (panel: NotebookPanel) => TrustSync;
}

/** @returns A function that opens the review of a notebook. */
export function addCommands(
  options: IOptions
): (panel: NotebookPanel) => Promise<void> {
  const { app, tracker, palette, trans, syncOf } = options;

  const accept = async (
    sync: TrustSync,
    heldBack: IHeldBack
  ): Promise<void> => {
    sync.trust.accept(heldBack);
    await sync
      .sign()
      .catch(error =>
        showErrorMessage(
          trans.__('Trusted only until this notebook is closed'),
          error
        )
      );
  };
  const revoke = async (panel: NotebookPanel): Promise<void> => {
    await syncOf(panel)
      .revoke()
      .catch(error =>
        showErrorMessage(
          trans.__('The server still trusts this notebook'),
          error
        )
      );
  };
  const review = async (panel: NotebookPanel): Promise<void> => {
    await panel.context.ready;
    const sync = syncOf(panel);
    const heldBack = sync.trust.heldBack();
    const choice = await showReview({
      heldBack,
      isLasting: sync.isLasting,
      trans
    });
    if (choice && !sync.isDisposed) {
      await (choice === 'trust' ? accept(sync, heldBack) : revoke(panel));
    }
  };

  for (const [command, label, execute] of [
    ['nbscribe:review-trust', trans.__('Review Notebook Trust…'), review],
    ['nbscribe:revoke-trust', trans.__('Revoke Notebook Trust'), revoke]
  ] as const) {
    app.commands.addCommand(command, {
      label,
      describedBy: { args: { type: 'object', properties: {} } },
      isEnabled: () => activeNotebook(app, tracker) !== null,
      execute: () => tracker.currentWidget && execute(tracker.currentWidget)
    });
    palette?.addItem({ command, category: trans.__('Notebook Operations') });
  }

  // JupyterLab's own command marks every cell, markdown too, if the user agrees. It then
  // saves, which fails on a read-only file, so its result does not tell what they chose.
  app.commands.commandExecuted.connect((_, { id, result }) => {
    const panel = tracker.currentWidget;
    if (id !== 'notebook:trust' || !panel) {
      return;
    }
    const sync = syncOf(panel);
    const heldBack = sync.trust.heldBack();
    const follow = async (): Promise<void> => {
      if (
        !sync.isDisposed &&
        [...sync.trust.model.cells].every(cell => cell.trusted)
      ) {
        await accept(sync, heldBack);
      }
    };
    void result.then(follow, follow);
  });

  return review;
}
