import {
  ILabShell,
  type JupyterFrontEnd,
  type JupyterFrontEndPlugin
} from '@jupyterlab/application';
import { ICommandPalette, InputDialog } from '@jupyterlab/apputils';
import { IDocumentManager } from '@jupyterlab/docmanager';
import { INotebookTracker, NotebookActions } from '@jupyterlab/notebook';
import { ISettingRegistry } from '@jupyterlab/settingregistry';
import { IStatusBar } from '@jupyterlab/statusbar';
import { ITranslator, type TranslationBundle } from '@jupyterlab/translation';
import { addNotebookCommand } from '../host/commands';
import { openFiles } from '../host/document/openfiles';
import { holdStockAutosave } from '../host/document/patches';
import { setNotebookOption } from '../host/notebookoptions';
import {
  activeNotebook,
  extendNotebooks,
  type NotebookContext
} from '../host/notebooks';
import { Settings } from '../host/settings';
import { bundleOf } from '../host/translation';
import { IHistories, SHOW_HISTORY } from '../tokens';
import { AUTOSAVE_DEFAULTS, Autosaver, INTERVAL_OPTION } from './autosaver';
import { isInterval } from './backoff';
import { announceObstacles, SaveStatus } from './status';

export const autosavePlugin: JupyterFrontEndPlugin<void> = {
  id: 'nbscribe:autosave',
  description: "Saves notebooks by itself, in place of JupyterLab's autosave.",
  autoStart: true,
  requires: [IDocumentManager, INotebookTracker],
  optional: [
    IHistories,
    ISettingRegistry,
    ICommandPalette,
    IStatusBar,
    ILabShell,
    ITranslator
  ],
  activate: (
    app: JupyterFrontEnd,
    documents: IDocumentManager,
    tracker: INotebookTracker,
    historyOf: IHistories | null,
    registry: ISettingRegistry | null,
    palette: ICommandPalette | null,
    statusBar: IStatusBar | null,
    labShell: ILabShell | null,
    translator: ITranslator | null
  ): void => {
    if (!historyOf) {
      return;
    }
    const trans = bundleOf(translator);
    const { id } = autosavePlugin;
    const settings = new Settings(registry, id, AUTOSAVE_DEFAULTS);
    const ours = new WeakSet<object>();
    holdStockAutosave(context => ours.has(context));
    const autosaverOf = extendNotebooks(app, context => {
      ours.add(context);
      const history = historyOf(context);
      const file = openFiles(app).of(context);
      const autosaver = new Autosaver({ file, history, settings, documents });
      announceObstacles(autosaver, trans);
      return autosaver;
    });

    NotebookActions.executed.connect((_, { notebook }) => {
      const panel = tracker.find(({ content }) => content === notebook);
      if (panel && settings.values.afterRun) {
        autosaverOf(panel.context).request();
      }
    });
    const onFocusLoss = (staying?: NotebookContext): void =>
      tracker.forEach(({ context }) => {
        if (settings.values.onFocusLoss && context !== staying) {
          autosaverOf(context).request();
        }
      });
    window.addEventListener('blur', () => onFocusLoss());

    const status = new SaveStatus(trans, () => {
      if (app.commands.hasCommand(SHOW_HISTORY)) {
        void app.commands.execute(SHOW_HISTORY);
      }
    });
    const follow = (): void => {
      const context = activeNotebook(app, tracker)?.context;
      status.autosaver = context ? autosaverOf(context) : null;
      onFocusLoss(context);
    };
    tracker.currentChanged.connect(follow);
    app.shell.currentChanged?.connect(follow);
    if (statusBar) {
      statusBar.registerStatusItem(id, {
        item: status,
        align: 'right',
        rank: 5,
        isActive: () => !!status.autosaver,
        activeStateChanged: status.switched
      });
    } else if (!labShell) {
      app.shell.add(status, 'top', { rank: 2000 });
    }

    addNotebookCommand(
      { app, tracker, palette, trans },
      'nbscribe:set-autosave-interval',
      {
        label: trans.__('Set Autosave Interval for This Notebook…'),
        category: trans.__('Notebook History'),
        failure: trans.__('Cannot Set the Interval'),
        execute: ({ context }) => askInterval(autosaverOf(context), trans)
      }
    );
  }
};

async function askInterval(
  { file, override }: Autosaver,
  trans: TranslationBundle
): Promise<void> {
  const { button, value } = await InputDialog.getText({
    title: trans.__('Autosave Interval'),
    label: trans.__('Seconds, 0 for no autosave, or empty for your setting'),
    text: isInterval(override) ? String(override) : '',
    pattern: '\\d*'
  });
  if (button.accept) {
    const seconds = value ? Number(value) : undefined;
    if (seconds !== undefined && !isInterval(seconds)) {
      throw new Error(
        trans.__('The interval must be from 0 to 86400 seconds.')
      );
    }
    setNotebookOption(file.context.model, INTERVAL_OPTION, seconds, trans);
  }
}
