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
import {
  IExpressionTrust,
  IHistories,
  IHistory,
  IOutputPolicy
} from '../tokens';
import { HistoryClient } from './client';
import { addCheckpointCommands } from './commands';
import { addRecoverDeletedCommand } from './deleted';
import { keepBeforeLeaving } from './leaving';
import { offerLostValues } from './lostvalues';
import { NotebookHistory } from './notebookhistory';
import { rescueStage } from './rescue';
import { RETENTION_DEFAULTS, sendDefaultPolicy } from './retention';
import { replaceRevertDialog } from './revert';
import { safetyStages } from './safety';
import { Views } from './views';

export const checkpointsPlugin: JupyterFrontEndPlugin<IHistories> = {
  id: 'nbscribe:checkpoints',
  description:
    'Keeps the versions of a notebook, and checkpoints what a step would discard.',
  autoStart: true,
  provides: IHistories,
  requires: [INotebookTracker],
  optional: [
    IOutputPolicy,
    IExpressionTrust,
    ISettingRegistry,
    ICommandPalette,
    IDefaultFileBrowser,
    ITranslator
  ],
  activate: (
    app: JupyterFrontEnd,
    tracker: INotebookTracker,
    outputPolicy: IOutputPolicy | null,
    trust: IExpressionTrust | null,
    registry: ISettingRegistry | null,
    palette: ICommandPalette | null,
    browser: IDefaultFileBrowser | null,
    translator: ITranslator | null
  ): IHistories => {
    const trans = bundleOf(translator);
    const client = new HistoryClient(app.serviceManager.contents);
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
          client,
          trust,
          outputPolicy,
          settings,
          trans
        })
    );
    const views = new Views(app);
    sendDefaultPolicy(client, settings, outputPolicy);
    openFiles(app).provide({
      ...rescueStage({ app, client, views, trans }),
      ...safetyStages(historyOf, trans)
    });
    keepBeforeLeaving({ app, client, historyOf, views, trans });
    offerLostValues(app, trust, trans);
    const host = { app, tracker, palette, trans };
    addCheckpointCommands({ ...host, historyOf });
    addRecoverDeletedCommand({ ...host, browser });
    replaceRevertDialog(host, historyOf);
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
