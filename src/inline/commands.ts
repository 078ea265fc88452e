import type { NotebookPanel } from '@jupyterlab/notebook';
import { addNotebookCommand, type ICommandHost } from '../host/commands';
import { setNotebookOption } from '../host/notebookoptions';
import type { Runner } from './runner';
import { showNextStale } from './stalecount';

interface IOptions extends ICommandHost {
  runnerOf: (panel: NotebookPanel) => Runner;
}

export function addCommands({ runnerOf, ...host }: IOptions): void {
  const { app, tracker, trans } = host;
  const category = trans.__('Inline Expressions');

  addNotebookCommand(host, 'nbscribe:refresh-values', {
    category,
    label: trans.__('Refresh Inline Values'),
    execute: panel => runnerOf(panel).run(runnerOf(panel).values.refreshable())
  });
  addNotebookCommand(host, 'nbscribe:next-outdated-value', {
    category,
    label: trans.__('Go to Next Outdated Value'),
    execute: panel => showNextStale(panel, runnerOf(panel).values)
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
}
