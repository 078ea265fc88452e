// A file that no longer opens: offer its last good version.
import type { JupyterFrontEnd } from '@jupyterlab/application';
import { Dialog, showDialog } from '@jupyterlab/apputils';
import { PathExt } from '@jupyterlab/coreutils';
import type { TranslationBundle } from '@jupyterlab/translation';
import { Chooser } from '../host/chooser';
import type { IStages } from '../host/document/stages';
import { statusOf } from '../host/errors';
import type { HistoryClient } from './client';
import { describe, type IVersion } from './versions';
import type { Views } from './views';

interface IOptions {
  app: JupyterFrontEnd;
  client: HistoryClient;
  views: Views;
  trans: TranslationBundle;
}

export function rescueStage(options: IOptions): IStages {
  const { app, client, views } = options;
  return {
    rescue: async ({ context, path }, open) => {
      for (;;) {
        try {
          return await open();
        } catch (error) {
          if (statusOf(error) !== 400 || context.isReady) {
            throw error;
          }
          const answer = client.serves(path)
            ? await ask(path, error as Error, options)
            : null;
          if (answer?.version) {
            await app.serviceManager.contents.restoreCheckpoint(
              path,
              answer.version.id
            );
            continue;
          }
          // JupyterLab would ask whether to save the empty panel, and then wait for its file.
          views.of(context).forEach(panel => panel.dispose());
          if (!answer) {
            throw error;
          }
          if (answer.asText) {
            void app.commands.execute('docmanager:open', {
              path,
              factory: 'Editor'
            });
          }
          // The load has no notebook left to go to, and an error would be reported twice.
          return new Promise(() => undefined);
        }
      }
    }
  };
}

/** `null` if there is nothing to offer. */
async function ask(
  path: string,
  error: Error,
  { client, trans }: IOptions
): Promise<{ version?: IVersion; asText?: boolean } | null> {
  const { versions } = await client
    .list(path)
    .catch(() => ({ versions: [] as IVersion[] }));
  const items = versions.filter(version => !version.problem);
  const isGood = (version: IVersion): Promise<unknown> =>
    client.read(path, { ...version, results: 0 }).catch(() => null);
  while (items.length > 0 && !(await isGood(items[0]))) {
    items.shift();
  }
  if (items.length === 0) {
    return null;
  }
  const chooser = new Chooser({
    items,
    label: trans.__('Version'),
    describe: version => describe(version, trans),
    text: [
      trans.__(
        'The file is not a valid notebook. It may be empty or cut short, or have conflict markers.'
      ),
      trans.__('You can restore its last good version, or an earlier one.')
    ]
  });
  chooser.node.firstElementChild?.setAttribute('title', error.message);
  const { button } = await showDialog({
    title: trans.__('Cannot Open %1', PathExt.basename(path)),
    body: chooser,
    buttons: [
      Dialog.cancelButton(),
      Dialog.cancelButton({
        label: trans.__('Open as Text'),
        actions: ['text']
      }),
      Dialog.okButton({ label: trans.__('Restore') })
    ]
  });
  return button.accept
    ? { version: chooser.chosen }
    : { asText: button.actions.includes('text') };
}
