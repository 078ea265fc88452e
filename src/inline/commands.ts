import type { JupyterFrontEnd } from '@jupyterlab/application';
import { showErrorMessage, type ICommandPalette } from '@jupyterlab/apputils';
import type { INotebookTracker, NotebookPanel } from '@jupyterlab/notebook';
import type { TranslationBundle } from '@jupyterlab/translation';
import { setNotebookOption } from '../host/notebookoptions';
import { activeNotebook } from '../host/notebooks';
import type { NotebookValues } from './notebookvalues';
import type { Runner } from './runner';

interface IOptions {
  app: JupyterFrontEnd;
  tracker: INotebookTracker;
  palette: ICommandPalette | null;
  trans: TranslationBundle;
  runnerOf: (panel: NotebookPanel) => Runner;
}

export function addCommands({
  app,
  tracker,
  palette,
  trans,
  runnerOf
}: IOptions): void {
  const { commands } = app;
  const add = (
    command: string,
    label: string,
    execute: (runner: Runner) => unknown,
    isToggled?: (values: NotebookValues) => boolean
  ): void => {
    commands.addCommand(command, {
      label,
      describedBy: { args: { type: 'object', properties: {} } },
      isEnabled: () => activeNotebook(app, tracker) !== null,
      ...(isToggled && {
        isToggled: () =>
          !!tracker.currentWidget &&
          isToggled(runnerOf(tracker.currentWidget).values)
      }),
      execute: () =>
        tracker.currentWidget && execute(runnerOf(tracker.currentWidget))
    });
    palette?.addItem({ command, category: trans.__('Inline Expressions') });
  };
  const setOption = async (
    { model }: NotebookValues,
    name: string,
    value: unknown
  ): Promise<void> => {
    try {
      setNotebookOption(model, name, value, trans);
    } catch (error) {
      await showErrorMessage(
        trans.__('Cannot change this option'),
        error as Error
      );
    }
  };

  add('nbscribe:refresh-values', trans.__('Refresh Inline Values'), runner =>
    runner.run(runner.values.among())
  );
  add(
    'nbscribe:toggle-live-values',
    trans.__('Refresh Inline Values Automatically'),
    ({ values }) => setOption(values, 'live', !values.live),
    values => values.live
  );
  add(
    'nbscribe:toggle-expressions',
    trans.__('Treat << … >> as Expressions'),
    ({ values }) =>
      setOption(values, 'expressions', values.enabled ? false : undefined),
    values => values.enabled
  );

  // `NotebookActions.outputCleared` is about code cells only. "Restart and Clear" runs the first of these.
  commands.commandExecuted.connect((_, { id }) => {
    const all = id === 'notebook:clear-all-cell-outputs';
    const panel = tracker.currentWidget;
    if (panel && (all || id === 'notebook:clear-cell-output')) {
      const { content } = panel;
      const cells = content.widgets.filter(
        cell => all || content.isSelectedOrActive(cell)
      );
      const cleared = runnerOf(panel).values.among(
        cells.map(cell => cell.model)
      );
      cleared.forEach(values => values.clear());
    }
  });
}
