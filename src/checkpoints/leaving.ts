// Keeps what closing, deleting and overwriting a notebook would lose.
import type { JupyterFrontEnd } from '@jupyterlab/application';
import { Notification } from '@jupyterlab/apputils';
import { PathExt } from '@jupyterlab/coreutils';
import type { TranslationBundle } from '@jupyterlab/translation';
import { beforeDelete } from '../host/document/patches';
import { messageOf, unlessMissing } from '../host/errors';
import type { IHistories } from '../tokens';
import type { HistoryClient } from './client';
import type { NotebookHistory } from './notebookhistory';
import { keepOrAsk } from './safety';
import type { Views } from './views';

interface IOptions {
  app: JupyterFrontEnd;
  client: HistoryClient;
  historyOf: IHistories<NotebookHistory>;
  views: Views;
  trans: TranslationBundle;
}

export function keepBeforeLeaving(options: IOptions): void {
  const { app, historyOf, views, trans } = options;
  views.closing.connect((_, context) => {
    const history = historyOf(context);
    if (history.isExposed) {
      const name = PathExt.basename(context.path);
      history
        .protectScreen(trans.__('Discarded on closing'))
        .catch(error =>
          Notification.warning(
            trans.__(
              'The discarded edits of %1 were not kept. %2',
              name,
              messageOf(error)
            ),
            { autoClose: 10_000 }
          )
        );
    }
  });

  beforeDelete(app.serviceManager.contents, async path => {
    const context = views.contextAt(path);
    const history = context && historyOf(context);
    if (history?.hasStore && history.file.edits.areUnsaved) {
      // The screen last, since the latest version is the one that is recovered.
      const keep = async (): Promise<void> => {
        await unlessMissing(history.protectFile(trans.__('Before deleting')));
        await history.protectScreen(trans.__('Unsaved edits, before deleting'));
      };
      await keepOrAsk(keep(), trans);
    }
  });
  resumeAfterSaveAs(options);
}

/** Save As overwrites a notebook by deleting it, and starts to write in the same task. */
function resumeAfterSaveAs({ app, client, historyOf, views }: IOptions): void {
  let justDeleted: string | undefined;
  const overwritten = new Set<string>();
  views.startedSaving.connect(
    () => justDeleted && overwritten.add(justDeleted)
  );
  app.serviceManager.contents.fileChanged.connect((_, change) => {
    const path = change.newValue?.path;
    if (change.type === 'delete') {
      justDeleted = change.oldValue?.path;
      window.setTimeout(() => (justDeleted = undefined));
    } else if (path && overwritten.delete(path) && client.serves(path)) {
      client.resume(path).then(
        () => {
          const context = views.contextAt(path);
          return context && historyOf(context).refresh();
        },
        // It is still there, as that of a deleted notebook.
        error => console.warn('nbscribe could not resume a history.', error)
      );
    }
  });
}
