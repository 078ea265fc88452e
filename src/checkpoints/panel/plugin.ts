import {
  ILayoutRestorer,
  type JupyterFrontEnd,
  type JupyterFrontEndPlugin
} from '@jupyterlab/application';
import { ICommandPalette } from '@jupyterlab/apputils';
import { IEditorServices } from '@jupyterlab/codeeditor';
import { IFileBrowserFactory } from '@jupyterlab/filebrowser';
import { INotebookTracker } from '@jupyterlab/notebook';
import { IRenderMimeRegistry } from '@jupyterlab/rendermime';
import { ITranslator, nullTranslator } from '@jupyterlab/translation';
import { historyIcon } from '@jupyterlab/ui-components';
import { ColumnPanel } from '../../host/sidepanel';
import { bundleOf } from '../../host/translation';
import { IComparisons, IHistories, IInlineValues } from '../../tokens';
import type { NotebookHistory } from '../notebookhistory';
import { addCommands } from './commands';
import { followSelection } from './compare';
import { HistoryModel } from './model';

export const historyPlugin: JupyterFrontEndPlugin<void> = {
  id: 'nbscribe:history',
  description: 'Lists, compares, previews and restores earlier versions.',
  autoStart: true,
  requires: [INotebookTracker, IRenderMimeRegistry, IEditorServices],
  optional: [
    IHistories,
    IInlineValues,
    IComparisons,
    IFileBrowserFactory,
    ICommandPalette,
    ILayoutRestorer,
    ITranslator
  ],
  activate: (
    app: JupyterFrontEnd,
    tracker: INotebookTracker,
    rendermime: IRenderMimeRegistry,
    { mimeTypeService }: IEditorServices,
    historyOf: IHistories<NotebookHistory> | null,
    inlineValues: IInlineValues | null,
    comparisons: IComparisons | null,
    browsers: IFileBrowserFactory | null,
    palette: ICommandPalette | null,
    restorer: ILayoutRestorer | null,
    translator: ITranslator | null
  ): void => {
    if (!historyOf) {
      return;
    }
    translator ??= nullTranslator;
    const trans = bundleOf(translator);
    const model = new HistoryModel(historyOf);
    tracker.currentChanged.connect((_, notebook) => {
      model.notebook = notebook;
    });
    model.notebook = tracker.currentWidget;

    const preview = { rendermime, mimeTypeService, inlineValues, translator };
    const panel = new ColumnPanel({
      id: 'nbscribe-history',
      icon: historyIcon,
      caption: trans.__('Notebook History'),
      fill: async panel => {
        const { HistoryView } = await import('./widget');
        new HistoryView({
          panel,
          model,
          commands: app.commands,
          preview,
          trans
        });
      },
      trans
    });
    panel.visibilityChanged.connect((_, isVisible) => {
      model.isVisible = isVisible;
    });
    // A side panel, since Notebook 7 has room for only the notebook in its main area.
    app.shell.add(panel, 'right', { rank: 500, type: 'Notebook History' });
    restorer?.add(panel, panel.id);
    addCommands({ app, model, panel, browsers, comparisons, palette, trans });
    if (comparisons) {
      followSelection(model, comparisons, trans);
    }
  }
};
