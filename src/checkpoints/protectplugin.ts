import type { JupyterFrontEndPlugin } from '@jupyterlab/application';
import { IHistory } from '../tokens';
import { INotebookHistories } from './tokens';

export const protectPlugin: JupyterFrontEndPlugin<IHistory> = {
  id: 'nbscribe:safety-checkpoints',
  description: 'Lets other features checkpoint what they are about to discard.',
  provides: IHistory,
  optional: [INotebookHistories],
  activate: (_, histories: INotebookHistories | null): IHistory => ({
    protect: async (context, reason) => {
      const history = histories?.historyOf(context);
      await (history?.hasStore
        ? history.protectScreen(reason)
        : history?.protectFile(reason));
    }
  })
};
