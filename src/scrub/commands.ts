import { Dialog, Notification, showDialog } from '@jupyterlab/apputils';
import type { NotebookPanel } from '@jupyterlab/notebook';
import type { TranslationBundle } from '@jupyterlab/translation';
import { isJsonObject, omit } from '../core/json';
import { SCRUB_KEY } from '../core/scrub/directives';
import type { IScrubOptions } from '../core/scrub/options';
import {
  addNotebookCommand,
  type ICommandHost,
  type INotebookCommand
} from '../host/commands';
import { formatSize } from '../host/format';
import { getNotebookOption, setNotebookOption } from '../host/notebookoptions';
import { ERASE_OUTPUTS } from '../tokens';
import type { IScrubbers, NotebookScrubber } from './scrubber';

export interface IScrubHost extends ICommandHost {
  scrubberOf: IScrubbers;
}

interface IScrubCommand extends Omit<
  INotebookCommand,
  'category' | 'isToggled' | 'execute'
> {
  isToggled?: (options: IScrubOptions) => boolean;
  execute: (
    scrubber: NotebookScrubber,
    args: Record<string, unknown>
  ) => Promise<void>;
}

/** As `addNotebookCommand`, for a command that acts on the notebook's scrubber. */
export function addScrubCommand(
  host: IScrubHost,
  id: string,
  { isToggled, execute, ...options }: IScrubCommand
): (panel: NotebookPanel) => Promise<void> {
  const { scrubberOf, trans } = host;
  return addNotebookCommand(host, id, {
    ...options,
    category: trans.__('Notebook Operations'),
    ...(isToggled && {
      isToggled: panel => {
        const current = scrubberOf(panel.context).reader.options;
        return !!current && isToggled(current);
      }
    }),
    execute: (panel, args) => execute(scrubberOf(panel.context), args)
  });
}

/** Change one of a notebook's own options. It is written down only if it differs from what it inherits. */
export async function changeOption<Name extends 'scrubOnSave' | 'scriptOnSave'>(
  { context, reader }: NotebookScrubber,
  name: Name,
  change: (current: IScrubOptions[Name]) => IScrubOptions[Name],
  trans: TranslationBundle
): Promise<void> {
  const { model } = context;
  const { options } = await reader.resolve(model.metadata);
  const value = change(options[name]);
  const own = getNotebookOption(model, SCRUB_KEY);
  const others = omit(isJsonObject(own) ? own : {}, name);
  const inherited = reader.optionsFor({ git: model.getMetadata('git') })?.[
    name
  ];
  const next = value === inherited ? others : { ...others, [name]: value };
  setNotebookOption(
    model,
    SCRUB_KEY,
    Object.keys(next).length > 0 ? next : undefined,
    trans
  );
}

/** @returns A function that toggles scrub on save for a notebook. */
export function addToggleCommand(
  host: IScrubHost
): (panel: NotebookPanel) => Promise<void> {
  const { trans } = host;
  return addScrubCommand(host, 'nbscribe:toggle-scrub-on-save', {
    label: trans.__('Scrub on Save'),
    caption: trans.__(
      'Save this notebook without outputs, which stay on screen'
    ),
    failure: trans.__('Cannot Change Scrub on Save'),
    isToggled: options => options.scrubOnSave,
    execute: scrubber =>
      changeOption(scrubber, 'scrubOnSave', isOn => !isOn, trans)
  });
}

export function addPurgeCommand(host: IScrubHost): void {
  const { app, trans } = host;
  addScrubCommand(host, 'nbscribe:purge-kept-outputs', {
    label: trans.__('Purge Kept Outputs…'),
    failure: trans.__('Cannot Purge Kept Outputs'),
    execute: async ({ context, keeper }) => {
      if (!keeper.store.serves(context.path)) {
        throw new Error(
          trans.__(
            'No outputs are kept for this notebook: that needs the nbscribe server extension.'
          )
        );
      }
      const everywhere = Dialog.warnButton({
        label: trans.__('Erase Everywhere…'),
        actions: ['everywhere']
      });
      const { button } = await showDialog({
        title: trans.__('Purge Kept Outputs?'),
        body: trans.__(
          'This deletes the outputs that the server keeps outside the file. Those on screen stay, and the next scrubbed save keeps them again. The history has outputs too: to remove a secret, erase them everywhere.'
        ),
        buttons: [
          Dialog.cancelButton(),
          ...(app.commands.hasCommand(ERASE_OUTPUTS) ? [everywhere] : []),
          Dialog.warnButton({
            label: trans.__('Whole Folder'),
            actions: ['folder']
          }),
          Dialog.warnButton({ label: trans.__('This Notebook') })
        ],
        defaultButton: 0
      });
      if (button.actions.includes('everywhere')) {
        await app.commands.execute(ERASE_OUTPUTS, { path: context.path });
      } else if (button.accept) {
        const freed = await keeper.purge(
          button.actions.includes('folder') ? 'folder' : 'notebook'
        );
        Notification.success(
          freed > 0
            ? trans.__(
                'Purged %1 of kept outputs. Those in the history stay.',
                formatSize(freed)
              )
            : trans.__(
                'There was nothing to purge. Outputs in the history stay.'
              ),
          { autoClose: 5000 }
        );
      }
    }
  });
}
