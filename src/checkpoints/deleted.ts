// The command that brings back a deleted notebook.
import { Dialog, showDialog } from '@jupyterlab/apputils';
import { PathExt } from '@jupyterlab/coreutils';
import type { IDefaultFileBrowser } from '@jupyterlab/filebrowser';
import { Chooser } from '../host/chooser';
import type { ICommandHost } from '../host/commands';
import { formatMoment } from '../host/format';
import { ServerRoute } from '../host/server';
import { showingFailure } from '../host/showfailure';
import { ERASE_OUTPUTS } from '../tokens';
import { CommandIDs } from './commandids';
import { confirmErase } from './commands';

interface IDeleted {
  id: string;
  name: string;
  time: string;
}

interface IOptions extends ICommandHost {
  browser: IDefaultFileBrowser | null;
}

export function addRecoverDeletedCommand(options: IOptions): void {
  const { app, tracker, palette, browser, trans } = options;
  const route = new ServerRoute(app.serviceManager.contents, 'history-deleted');
  const title = trans.__('Recover Deleted Notebook');

  const recover = async (folder: string): Promise<void> => {
    if (!route.serves(folder)) {
      throw new Error(
        trans.__("This server does not keep nbscribe's history of notebooks.")
      );
    }
    const { notebooks } = await route.request<{ notebooks: IDeleted[] }>(
      'GET',
      folder
    );
    if (notebooks.length === 0) {
      await showDialog({
        title,
        body: trans.__('No deleted notebook in "/%1" has a history.', folder),
        buttons: [Dialog.okButton()]
      });
      return;
    }
    const chooser = new Chooser({
      items: notebooks,
      label: title,
      describe: ({ name, time }) => `${name} (${formatMoment(time)})`
    });
    const eraseOutputs = Dialog.warnButton({
      label: trans.__('Erase Outputs…'),
      actions: ['outputs']
    });
    const { button } = await showDialog({
      title,
      body: chooser,
      buttons: [
        Dialog.cancelButton(),
        ...(app.commands.hasCommand(ERASE_OUTPUTS) ? [eraseOutputs] : []),
        Dialog.warnButton({ label: trans.__('Erase…'), actions: ['erase'] }),
        Dialog.okButton({ label: trans.__('Recover') })
      ]
    });
    const { id, name } = chooser.chosen;
    if (button.actions.includes('outputs')) {
      const path = PathExt.join(folder, name);
      await app.commands.execute(ERASE_OUTPUTS, { path });
    } else if (button.actions.includes('erase')) {
      if (await confirmErase(name, trans)) {
        await route.request('DELETE', folder, undefined, { id });
      }
    } else if (button.accept) {
      const file = await route.request<IDeleted>('POST', folder, {}, { id });
      await browser?.model.refresh();
      await app.commands.execute('docmanager:open', {
        path: PathExt.join(folder, file.name)
      });
    }
  };

  app.commands.addCommand(CommandIDs.recoverDeleted, {
    label: trans.__('Recover Deleted Notebook…'),
    describedBy: {
      args: {
        type: 'object',
        properties: {
          folder: { type: 'string', description: 'Where it was' }
        }
      }
    },
    execute: args => {
      // A notebook's page in Notebook 7 has a file browser too, but does not show it.
      const notebook = browser?.isVisible ? null : tracker.currentWidget;
      const folder = notebook
        ? PathExt.dirname(notebook.context.path)
        : browser?.model.path;
      return showingFailure(title, () =>
        recover(String(args.folder ?? folder ?? ''))
      );
    }
  });
  palette?.addItem({
    command: CommandIDs.recoverDeleted,
    category: trans.__('Notebook History')
  });
}
