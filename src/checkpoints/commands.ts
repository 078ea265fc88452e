import {
  Dialog,
  InputDialog,
  Notification,
  showDialog
} from '@jupyterlab/apputils';
import { PathExt } from '@jupyterlab/coreutils';
import type { TranslationBundle } from '@jupyterlab/translation';
import { LabIcon } from '@jupyterlab/ui-components';
import { addNotebookCommand, type ICommandHost } from '../host/commands';
import { activeNotebook, type NotebookContext } from '../host/notebooks';
import { showingFailure } from '../host/showfailure';
import { CommandIDs } from './commandids';
import type { NotebookHistory } from './notebookhistory';

const checkpointIcon = new LabIcon({
  name: 'nbscribe:checkpoint',
  svgstr:
    '<svg xmlns="http://www.w3.org/2000/svg" width="16" viewBox="0 0 24 24"><path class="jp-icon3" fill="#616161" d="M5 3h2v1h13l-3.5 5L20 14H7v7H5z"/></svg>'
});

interface IOptions extends ICommandHost {
  historyOf: (context: NotebookContext) => NotebookHistory;
}

export function addCheckpointCommands(options: IOptions): void {
  const { app, tracker, palette, historyOf, trans } = options;
  const category = trans.__('Notebook History');
  const command = CommandIDs.createCheckpoint;

  app.commands.addCommand(command, {
    label: args =>
      args.ask
        ? trans.__('Create Named Checkpoint…')
        : trans.__('Create Checkpoint'),
    caption: trans.__('Keep this version in the history'),
    icon: args => (args.toolbar ? checkpointIcon : undefined),
    describedBy: {
      args: {
        type: 'object',
        properties: {
          name: { type: 'string', description: 'Keeps it from being pruned' },
          ask: { type: 'boolean', description: 'Whether to ask for a name' }
        }
      }
    },
    isEnabled: args => !!args.toolbar || !!activeNotebook(app, tracker),
    execute: async args => {
      const history =
        tracker.currentWidget && historyOf(tracker.currentWidget.context);
      const name =
        args.ask && history?.hasStore
          ? await askName(trans)
          : String(args.name ?? '');
      if (history && name !== null) {
        await showingFailure(trans.__('Checkpoint Error'), async () => {
          await history.context.ready;
          await history.checkpoint(name.trim());
          if (args.ask) {
            Notification.success(trans.__('Checkpoint created.'), {
              autoClose: 2000
            });
          }
        });
      }
    }
  });
  palette?.addItem({ command, category });
  palette?.addItem({ command, category, args: { ask: true } });

  addNotebookCommand(options, CommandIDs.eraseHistory, {
    label: trans.__('Erase Notebook History…'),
    category,
    failure: trans.__('Erase Error'),
    execute: async ({ context }) => {
      if (await confirmErase(context.path, trans)) {
        await historyOf(context).erase();
      }
    }
  });
}

async function askName(trans: TranslationBundle): Promise<string | null> {
  const { button, value } = await InputDialog.getText({
    title: trans.__('Create Checkpoint'),
    label: trans.__('A checkpoint with a name is never pruned.'),
    placeholder: trans.__('Name (optional)'),
    pattern: '.{0,200}',
    okLabel: trans.__('Create')
  });
  return button.accept ? (value ?? '') : null;
}

export async function confirmErase(
  path: string,
  trans: TranslationBundle
): Promise<boolean> {
  const { button } = await showDialog({
    title: trans.__('Erase History'),
    body: trans.__(
      'Erase every earlier version of "%1", named ones too? This cannot be undone. Outputs that are kept elsewhere stay: Erase Outputs Everywhere removes those.',
      PathExt.basename(path)
    ),
    buttons: [
      Dialog.cancelButton(),
      Dialog.warnButton({ label: trans.__('Erase') })
    ],
    defaultButton: 0
  });
  return button.accept;
}
