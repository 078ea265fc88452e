import type { JupyterFrontEndPlugin } from '@jupyterlab/application';
import {
  Dialog,
  ICommandPalette,
  Notification,
  showDialog
} from '@jupyterlab/apputils';
import { PathExt } from '@jupyterlab/coreutils';
import type { INotebookContent } from '@jupyterlab/nbformat';
import { INotebookTracker } from '@jupyterlab/notebook';
import { ServerConnection, type Contents } from '@jupyterlab/services';
import {
  ITranslator,
  nullTranslator,
  type TranslationBundle
} from '@jupyterlab/translation';
import { ServerRoute } from '../host/server';
import { addServerCommand } from './command';
import { problemList } from './lists';

const NOTICE_MS = 10_000;

interface IFrozen {
  content: INotebookContent;
  /** The expressions that are left as text, each with the reason. */
  problems: string[];
}

export const freezePlugin: JupyterFrontEndPlugin<void> = {
  id: 'nbscribe:freeze',
  description: 'Saves a copy of a notebook whose values are ordinary markdown.',
  autoStart: true,
  requires: [INotebookTracker],
  optional: [ICommandPalette, ITranslator],
  activate: (
    app,
    tracker: INotebookTracker,
    palette: ICommandPalette | null,
    translator: ITranslator | null
  ): void => {
    const trans = (translator ?? nullTranslator).load('nbscribe');
    const { contents } = app.serviceManager;
    const route = new ServerRoute(contents, 'freeze');
    addServerCommand({
      app,
      tracker,
      palette,
      trans,
      route,
      id: 'nbscribe:freeze',
      label: trans.__('Save Frozen Copy'),
      failure: trans.__('Cannot save a frozen copy'),
      execute: async ({ context }) => {
        const path = context.path.replace(/(\.ipynb)?$/i, '.frozen.ipynb');
        const name = PathExt.basename(path);
        const { content, problems } = await route.request<IFrozen>(
          'POST',
          context.path,
          { content: context.model.toJSON() }
        );
        const replaces = await exists(contents, path);
        if (!(await confirm(name, replaces, problems, trans))) {
          return;
        }
        await contents.save(path, {
          type: 'notebook',
          format: 'json',
          content
        });
        Notification.success(trans.__('Saved %1', name), {
          autoClose: NOTICE_MS,
          actions: [
            {
              label: trans.__('Open'),
              callback: () =>
                void app.commands.execute('docmanager:open', { path })
            }
          ]
        });
      }
    });
  }
};

async function exists(
  contents: Contents.IManager,
  path: string
): Promise<boolean> {
  try {
    await contents.get(path, { content: false });
    return true;
  } catch (error) {
    if (
      error instanceof ServerConnection.ResponseError &&
      error.response.status === 404
    ) {
      return false;
    }
    throw error;
  }
}

/** Asks only if there is something to know. */
async function confirm(
  name: string,
  replaces: boolean,
  problems: string[],
  trans: TranslationBundle
): Promise<boolean> {
  if (!replaces && problems.length === 0) {
    return true;
  }
  const { button } = await showDialog({
    title: replaces
      ? trans.__('Replace %1?', name)
      : trans.__('Save %1?', name),
    body:
      problems.length > 0
        ? problemList(
            trans._n(
              '%1 value cannot be shown in the copy:',
              '%1 values cannot be shown in the copy:',
              problems.length
            ),
            problems
          )
        : trans.__('A file of this name already exists.'),
    buttons: [
      Dialog.cancelButton(),
      replaces
        ? Dialog.warnButton({ label: trans.__('Replace') })
        : Dialog.okButton({ label: trans.__('Save') })
    ]
  });
  return button.accept;
}
