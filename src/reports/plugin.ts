import type {
  JupyterFrontEnd,
  JupyterFrontEndPlugin
} from '@jupyterlab/application';
import { ICommandPalette, IThemeManager } from '@jupyterlab/apputils';
import { INotebookTracker, type NotebookPanel } from '@jupyterlab/notebook';
import { ITranslator } from '@jupyterlab/translation';
import { addNotebookCommand } from '../host/commands';
import { wrapCommand } from '../host/document/patches';
import { bundleOf } from '../host/translation';
import { ServerRoute } from '../host/server';
import { IInlineValues, IScreenExport } from '../tokens';
import { settleDoubts } from './doubts';
import type { PreviewTabs } from './previewtabs';

interface IServerCommand {
  label: string;
  failure: string;
  execute: (panel: NotebookPanel, route: ServerRoute) => Promise<void>;
}

export const reportsPlugin: JupyterFrontEndPlugin<void> = {
  id: 'nbscribe:reports',
  description:
    'Freezes a notebook, previews it as a document, and imports expressions.',
  autoStart: true,
  requires: [INotebookTracker],
  optional: [
    IInlineValues,
    ICommandPalette,
    IThemeManager,
    ITranslator,
    IScreenExport
  ],
  activate: (
    app: JupyterFrontEnd,
    tracker: INotebookTracker,
    values: IInlineValues | null,
    palette: ICommandPalette | null,
    themes: IThemeManager | null,
    translator: ITranslator | null
  ): void => {
    const trans = bundleOf(translator);
    const add = (id: string, name: string, command: IServerCommand): void => {
      const route = new ServerRoute(app.serviceManager.contents, name);
      addNotebookCommand({ app, tracker, palette, trans }, id, {
        ...command,
        category: trans.__('Reports'),
        execute: panel => {
          if (!route.serves(panel.context.path)) {
            throw new Error(
              trans.__(
                'This needs the nbscribe server extension, which is not running where this notebook is stored.'
              )
            );
          }
          return command.execute(panel, route);
        }
      });
    };

    add('nbscribe:export-report', 'report', {
      label: trans.__('Export Report…'),
      failure: trans.__('Cannot Export the Report'),
      execute: async (panel, route) =>
        (await import('./export')).exportReport(panel, { route, values, trans })
    });
    add('nbscribe:freeze', 'freeze', {
      label: trans.__('Save Frozen Copy'),
      failure: trans.__('Cannot Save a Frozen Copy'),
      execute: async (panel, route) =>
        (await import('./freeze')).saveFrozenCopy(panel, {
          app,
          route,
          values,
          trans
        })
    });
    wrapCommand(app.commands, 'notebook:export-to-format', async execute => {
      const panel = tracker.currentWidget;
      const anyway = trans.__('Export Anyway');
      return !panel || (await settleDoubts(panel, { values, anyway, trans }))
        ? execute()
        : undefined;
    });
    add('nbscribe:import-expressions', 'import', {
      label: trans.__('Import Expressions from Other Tools…'),
      failure: trans.__('Cannot Import Expressions'),
      execute: async (panel, route) =>
        (await import('./import')).importInto(panel, route, trans)
    });
    let previews: PreviewTabs | undefined;
    add('nbscribe:preview-document', 'preview', {
      label: trans.__('Preview as Document'),
      failure: trans.__('Cannot Preview This Notebook'),
      execute: async (panel, route) => {
        const { PreviewTabs } = await import('./previewtabs');
        previews ??= new PreviewTabs(app, themes, trans);
        await previews.show(panel, route, values);
      }
    });
  }
};
