import type {
  JupyterFrontEnd,
  JupyterFrontEndPlugin
} from '@jupyterlab/application';
import { ICommandPalette } from '@jupyterlab/apputils';
import { IDefaultFileBrowser } from '@jupyterlab/filebrowser';
import { INotebookTracker } from '@jupyterlab/notebook';
import { ISettingRegistry } from '@jupyterlab/settingregistry';
import { ITranslator } from '@jupyterlab/translation';
import { openFiles } from '../host/document/openfiles';
import { extendNotebooks } from '../host/notebooks';
import { Settings } from '../host/settings';
import { bundleOf } from '../host/translation';
import { IHistories, IHistory, IOutputPolicy } from '../tokens';
import { addCheckpointCommands } from './commands';
import { addRecoverDeletedCommand } from './deleted';
import { NotebookHistory } from './notebookhistory';
import { RETENTION_DEFAULTS } from './retention';
import { safetyStages } from './safety';

export const checkpointsPlugin: JupyterFrontEndPlugin<IHistories> = {
  id: 'nbscribe:checkpoints',
  description:
    'Keeps the versions of a notebook, and checkpoints what a step would discard.',
  autoStart: true,
  provides: IHistories,
  requires: [INotebookTracker],
  optional: [
    IOutputPolicy,
    ISettingRegistry,
    ICommandPalette,
    IDefaultFileBrowser,
    ITranslator
  ],
  activate: (
    app: JupyterFrontEnd,
    tracker: INotebookTracker,
    outputPolicy: IOutputPolicy | null,
    registry: ISettingRegistry | null,
    palette: ICommandPalette | null,
    browser: IDefaultFileBrowser | null,
    translator: ITranslator | null
  ): IHistories => {
    const trans = bundleOf(translator);
    const { contents } = app.serviceManager;
    const settings = new Settings(
      registry,
      checkpointsPlugin.id,
      RETENTION_DEFAULTS
    );
    const historyOf = extendNotebooks(
      app,
      context =>
        new NotebookHistory({
          file: openFiles(app).of(context),
          contents,
          outputPolicy,
          settings,
          trans
        })
    );
    openFiles(app).provide(safetyStages(historyOf, trans));
    const host = { app, tracker, palette, trans };
    addCheckpointCommands({ ...host, historyOf });
    addRecoverDeletedCommand({ ...host, browser });
    return historyOf;
  }
};

export const protectPlugin: JupyterFrontEndPlugin<IHistory> = {
  id: 'nbscribe:safety-checkpoints',
  description: 'Lets other features checkpoint what they are about to discard.',
  provides: IHistory,
  optional: [IHistories],
  activate: (_, historyOf: IHistories<NotebookHistory> | null): IHistory => ({
    protect: async (context, reason) => {
      const history = historyOf?.(context);
      await (history?.hasStore
        ? history.protectScreen(reason)
        : history?.protectFile(reason));
    }
  })
};
