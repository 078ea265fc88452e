import type { JupyterFrontEnd } from '@jupyterlab/application';
import { showErrorMessage, type ICommandPalette } from '@jupyterlab/apputils';
import type { INotebookTracker, NotebookPanel } from '@jupyterlab/notebook';
import type { TranslationBundle } from '@jupyterlab/translation';
import { activeNotebook } from '../host/notebooks';
import type { ServerRoute } from '../host/server';

interface IOptions {
  app: JupyterFrontEnd;
  tracker: INotebookTracker;
  palette: ICommandPalette | null;
  trans: TranslationBundle;
  id: string;
  label: string;
  /** The title of the dialog that reports a failure. */
  failure: string;
  /** The route that does the work. */
  route: ServerRoute;
  execute: (panel: NotebookPanel) => Promise<void>;
}

/** Add a command on the current notebook that needs the server extension, and says so. */
export function addServerCommand(options: IOptions): void {
  const { app, tracker, trans, id, route } = options;
  app.commands.addCommand(id, {
    label: options.label,
    describedBy: { args: { type: 'object', properties: {} } },
    isEnabled: () => activeNotebook(app, tracker) !== null,
    execute: async () => {
      const panel = tracker.currentWidget;
      if (!panel) {
        return;
      }
      try {
        await panel.context.ready;
        if (!route.serves(panel.context.path)) {
          throw new Error(
            trans.__(
              'This needs the nbscribe server extension, which is not running where this notebook is stored.'
            )
          );
        }
        await options.execute(panel);
      } catch (error) {
        await showErrorMessage(options.failure, error as Error);
      }
    }
  });
  options.palette?.addItem({ command: id, category: trans.__('Reports') });
}
