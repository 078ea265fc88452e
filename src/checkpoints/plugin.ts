import type {
  JupyterFrontEnd,
  JupyterFrontEndPlugin
} from '@jupyterlab/application';
import { ICommandPalette } from '@jupyterlab/apputils';
import { IDefaultFileBrowser } from '@jupyterlab/filebrowser';
import { INotebookTracker } from '@jupyterlab/notebook';
import { ISettingRegistry } from '@jupyterlab/settingregistry';
import { ITranslator } from '@jupyterlab/translation';
import { addFileHook } from '../host/document/stages';
import { bundleOf } from '../host/translation';
import { extendNotebooks } from '../host/notebooks';
import { Settings } from '../host/settings';
import { IOutputPolicy } from '../tokens';
import { addCheckpointCommands } from './commands';
import { addRecoverDeletedCommand } from './deleted';
import { createFileHook } from './safety';
import { NotebookHistory } from './notebookhistory';
import { RETENTION_DEFAULTS } from './settings';
import { INotebookHistories } from './tokens';

export const checkpointsPlugin: JupyterFrontEndPlugin<INotebookHistories> = {
  id: 'nbscribe:checkpoints',
  description:
    'Queues the saves of a notebook, and checkpoints what a step would discard.',
  autoStart: true,
  provides: INotebookHistories,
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
  ): INotebookHistories => {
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
          context,
          contents,
          outputPolicy,
          settings,
          trans
        })
    );
    addFileHook(app, createFileHook(historyOf, trans));
    const host = { app, tracker, palette, trans };
    addCheckpointCommands({ ...host, historyOf });
    addRecoverDeletedCommand({ ...host, browser });
    return { historyOf };
  }
};
