import type { JupyterFrontEnd } from '@jupyterlab/application';
import {
  Dialog,
  Notification,
  showDialog,
  showErrorMessage,
  type ICommandPalette
} from '@jupyterlab/apputils';
import type { INotebookTracker, NotebookPanel } from '@jupyterlab/notebook';
import type { TranslationBundle } from '@jupyterlab/translation';
import type { CommandRegistry } from '@lumino/commands';
import { isJsonObject } from '../core/json';
import { SCRUB_KEY } from '../core/scrub/directives';
import { omit } from '../core/scrub/keys';
import type { IScrubOptions } from '../core/scrub/options';
import { formatSize } from '../host/format';
import { getNotebookOption, setNotebookOption } from '../host/notebookoptions';
import { activeNotebook } from '../host/notebooks';
import { messageOf } from './keeper';
import type { IScrubbers, NotebookScrubber } from './scrubber';

export interface ICommandHost {
  app: JupyterFrontEnd;
  tracker: INotebookTracker;
  palette: ICommandPalette | null;
  scrubberOf: IScrubbers;
  trans: TranslationBundle;
}

interface INotebookCommand extends Pick<
  CommandRegistry.ICommandOptions,
  'caption' | 'icon' | 'describedBy'
> {
  label: string;
  /** The title under which an error is shown. */
  failure: string;
  isToggled?: (options: IScrubOptions) => boolean;
  execute: (
    scrubber: NotebookScrubber,
    args: Record<string, unknown>
  ) => Promise<void>;
}

/**
 * Add a command that acts on the current notebook.
 *
 * @returns A function that runs it on a given one.
 */
export function addNotebookCommand(
  { app, tracker, palette, scrubberOf, trans }: ICommandHost,
  id: string,
  { failure, isToggled, execute, ...options }: INotebookCommand
): (panel: NotebookPanel) => Promise<void> {
  const run = async (panel: NotebookPanel | null, args = {}): Promise<void> => {
    if (panel) {
      await panel.context.ready;
      await execute(scrubberOf(panel.context), args).catch(error =>
        showErrorMessage(failure, messageOf(error))
      );
    }
  };
  app.commands.addCommand(id, {
    describedBy: { args: { type: 'object', properties: {} } },
    ...options,
    isEnabled: () => activeNotebook(app, tracker) !== null,
    ...(isToggled && {
      isToggled: () => {
        const panel = tracker.currentWidget;
        const current = panel && scrubberOf(panel.context).policy.options;
        return !!current && isToggled(current);
      }
    }),
    execute: args => run(tracker.currentWidget, args)
  });
  palette?.addItem({ command: id, category: trans.__('Notebook Operations') });
  return run;
}

/** Change one of a notebook's own options. It is written down only if it differs from what it inherits. */
export async function changeOption<Name extends 'scrubOnSave' | 'scriptOnSave'>(
  { context, policy }: NotebookScrubber,
  name: Name,
  change: (current: IScrubOptions[Name]) => IScrubOptions[Name],
  trans: TranslationBundle
): Promise<void> {
  const { model } = context;
  const { options } = await policy.resolve(model.metadata);
  const value = change(options[name]);
  const own = getNotebookOption(model, SCRUB_KEY);
  const others = omit(isJsonObject(own) ? own : {}, name);
  const inherited = policy.optionsFor({ git: model.getMetadata('git') })?.[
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
  host: ICommandHost
): (panel: NotebookPanel) => Promise<void> {
  const { trans } = host;
  return addNotebookCommand(host, 'nbscribe:toggle-scrub-on-save', {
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

export function addPurgeCommand(host: ICommandHost): void {
  const { trans } = host;
  addNotebookCommand(host, 'nbscribe:purge-kept-outputs', {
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
      const { button } = await showDialog({
        title: trans.__('Purge Kept Outputs?'),
        body: trans.__(
          'This deletes the outputs that the server keeps outside the file. Those on screen stay, and the next scrubbed save keeps them again.'
        ),
        buttons: [
          Dialog.cancelButton(),
          Dialog.warnButton({
            label: trans.__('Whole Folder'),
            actions: ['folder']
          }),
          Dialog.warnButton({ label: trans.__('This Notebook') })
        ],
        defaultButton: 0
      });
      if (button.accept) {
        const freed = await keeper.purge(
          button.actions.includes('folder') ? 'folder' : 'notebook'
        );
        Notification.success(
          freed > 0
            ? trans.__('Purged %1 of kept outputs.', formatSize(freed))
            : trans.__('No outputs were kept.'),
          { autoClose: 5000 }
        );
      }
    }
  });
}
