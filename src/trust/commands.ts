import { showErrorMessage } from '@jupyterlab/apputils';
import type { NotebookPanel } from '@jupyterlab/notebook';
import { addNotebookCommand, type ICommandHost } from '../host/commands';
import type { IHeldBack } from './notebooktrust';
import type { TrustSync } from './trustsync';

interface IOptions extends ICommandHost {
  syncOf: (panel: NotebookPanel) => TrustSync;
}

/** @returns A function that opens the review of a notebook. */
export function addCommands(
  options: IOptions
): (panel: NotebookPanel) => Promise<void> {
  const { app, tracker, trans, syncOf } = options;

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
  const category = trans.__('Notebook Operations');
  const revoke = addNotebookCommand(options, 'nbscribe:revoke-trust', {
    category,
    label: trans.__('Revoke Notebook Trust'),
    failure: trans.__('The server still trusts this notebook'),
    execute: panel => syncOf(panel).revoke()
  });
  const review = addNotebookCommand(options, 'nbscribe:review-trust', {
    category,
    label: trans.__('Review Notebook Trust…'),
    execute: async panel => {
      const sync = syncOf(panel);
      const { showReview } = await import('./review');
      if (sync.isDisposed) {
        return;
      }
      const heldBack = sync.trust.heldBack();
      const choice = await showReview({
        heldBack,
        isLasting: sync.isLasting,
        trans
      });
      if (choice && !sync.isDisposed) {
        await (choice === 'trust' ? accept(sync, heldBack) : revoke(panel));
      }
    }
  });

  // JupyterLab's own command marks every cell, markdown too, if the user agrees. It then
  // saves, which fails on a read-only file, so its result does not tell what they chose.
  app.commands.commandExecuted.connect((_, { id, result }) => {
    const panel = tracker.currentWidget;
    if (id !== 'notebook:trust' || !panel) {
      return;
    }
    const sync = syncOf(panel);
    const heldBack = sync.trust.heldBack();
    sync.trust.isStockTrusting = true;
    const follow = async (): Promise<void> => {
      sync.trust.isStockTrusting = false;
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
