import type { NotebookPanel } from '@jupyterlab/notebook';
import { addNotebookCommand, type ICommandHost } from '../host/commands';
import { setNotebookOption } from '../host/notebookoptions';
import { showNextOutdated } from './results/count';
import type { Updater } from './results/updater';
import type { Runner } from './runner';

interface IOptions extends ICommandHost {
  runnerOf: (panel: NotebookPanel) => Runner;
  updaterOf: (panel: NotebookPanel) => Updater;
}

/** @returns A function that runs Update Results on a given notebook. */
export function addCommands({
  runnerOf,
  updaterOf,
  ...host
}: IOptions): (panel: NotebookPanel) => Promise<void> {
  const { app, tracker, trans } = host;
  const category = trans.__('Inline Expressions');

  const update = addNotebookCommand(host, 'nbscribe:update-results', {
    category,
    label: trans.__('Update Results'),
    caption: trans.__(
      'Run the fewest cells that bring every result up to date'
    ),
    execute: panel => updaterOf(panel).update(panel)
  });
  addNotebookCommand(host, 'nbscribe:refresh-values', {
    category,
    label: trans.__('Refresh Inline Values'),
    execute: async panel => {
      const runner = runnerOf(panel);
      await runner.run(runner.values.refreshable());
      runner.values.results.settle();
    }
  });
  addNotebookCommand(host, 'nbscribe:next-outdated-value', {
    category,
    label: trans.__('Go to Next Outdated Result'),
    execute: panel => showNextOutdated(panel, runnerOf(panel).values)
  });
  addNotebookCommand(host, 'nbscribe:toggle-live-values', {
    category,
    label: trans.__('Refresh Inline Values Automatically'),
    isToggled: panel => runnerOf(panel).values.live,
    execute: panel => {
      const { model, live } = runnerOf(panel).values;
      setNotebookOption(model, 'live', !live, trans);
    }
  });
  addNotebookCommand(host, 'nbscribe:toggle-expressions', {
    category,
    label: trans.__('Treat << … >> as Expressions'),
    isToggled: panel => runnerOf(panel).values.enabled,
    execute: panel => {
      const { model, enabled } = runnerOf(panel).values;
      setNotebookOption(
        model,
        'expressions',
        enabled ? false : undefined,
        trans
      );
    }
  });

  // `NotebookActions.outputCleared` is about code cells only. "Restart and Clear" runs the first of these.
  app.commands.commandExecuted.connect((_, { id }) => {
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
  return update;
}
