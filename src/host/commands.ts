import type { JupyterFrontEnd } from '@jupyterlab/application';
import type { ICommandPalette } from '@jupyterlab/apputils';
import type { INotebookTracker, NotebookPanel } from '@jupyterlab/notebook';
import type { TranslationBundle } from '@jupyterlab/translation';
import type { CommandRegistry } from '@lumino/commands';
import type { ReadonlyPartialJSONObject } from '@lumino/coreutils';
import { activeNotebook } from './notebooks';
import { showingFailure } from './showfailure';

/** What every feature needs in order to add its commands. */
export interface ICommandHost {
  app: JupyterFrontEnd;
  tracker: INotebookTracker;
  palette: ICommandPalette | null;
  trans: TranslationBundle;
}

export interface INotebookCommand extends Pick<
  CommandRegistry.ICommandOptions,
  'caption' | 'icon' | 'describedBy'
> {
  label: string;
  /** Its heading in the palette. */
  category: string;
  /** The title under which an error is shown; by default the label. */
  failure?: string;
  isEnabled?: (panel: NotebookPanel) => boolean;
  isToggled?: (panel: NotebookPanel) => boolean;
  execute: (
    panel: NotebookPanel,
    args: ReadonlyPartialJSONObject
  ) => Promise<void> | void;
}

/**
 * Add a command that acts on the current notebook once that has loaded, and shows its errors.
 *
 * @returns A function that runs it on a given notebook.
 */
export function addNotebookCommand(
  { app, tracker, palette }: ICommandHost,
  id: string,
  {
    category,
    failure,
    isEnabled = () => true,
    isToggled,
    execute,
    ...options
  }: INotebookCommand
): (panel: NotebookPanel) => Promise<void> {
  const run = (panel: NotebookPanel | null, args = {}): Promise<void> =>
    showingFailure(failure ?? options.label.replace('…', ''), async () => {
      // No needless wait: a file chooser must open in the task of the user's click.
      if (panel && !panel.context.isReady) {
        await panel.context.ready;
      }
      if (panel && isEnabled(panel)) {
        await execute(panel, args);
      }
    });
  app.commands.addCommand(id, {
    describedBy: { args: { type: 'object', properties: {} } },
    ...options,
    isEnabled: () => {
      const panel = activeNotebook(app, tracker);
      return !!panel && isEnabled(panel);
    },
    ...(isToggled && {
      isToggled: () =>
        !!tracker.currentWidget && isToggled(tracker.currentWidget)
    }),
    execute: args => run(tracker.currentWidget, args)
  });
  palette?.addItem({ command: id, category });
  return run;
}
