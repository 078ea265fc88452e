import { MarkdownCell, type Cell, type ICellModel } from '@jupyterlab/cells';
import type { CellList, Notebook } from '@jupyterlab/notebook';
import type { TranslationBundle } from '@jupyterlab/translation';
import { DisposableDelegate, type IDisposable } from '@lumino/disposable';
import { remedyFor } from './remedies';
import { ExpressionRenderer } from './renderer';
import type { Runner } from './runner';
import type { ValueTooltip } from './tooltip';

interface IOptions {
  notebook: Notebook;
  runner: Runner;
  tooltip: ValueTooltip;
  trans: TranslationBundle;
}

/** What the renderer of a cell's text or caption needs in order to show its values. */
export function bindingOf(
  cell: () => ICellModel,
  options: IOptions
): ExpressionRenderer.IBinding {
  const { notebook, runner, tooltip, trans } = options;
  return {
    values: () => runner.values.of(cell()),
    remedy: shown => remedyFor(shown, runner.values.of(cell()), options),
    rendermime: notebook.rendermime,
    tooltip,
    trans
  };
}

/** Bind the renderer of each markdown cell in one view of a notebook to the cell's values. */
export function bindRenderers(options: IOptions): IDisposable {
  const { notebook, runner } = options;
  const { cells } = runner.values.model;
  const bind = (cell: Cell): void => {
    if (
      cell instanceof MarkdownCell &&
      cell.renderer instanceof ExpressionRenderer
    ) {
      cell.renderer.bind(bindingOf(() => cell.model, options));
    }
  };
  // The notebook connected first, so its widgets are there by now.
  const onChanged: Parameters<CellList['changed']['connect']>[0] = (
    _,
    { newIndex, newValues }
  ) =>
    notebook.widgets.slice(newIndex, newIndex + newValues.length).forEach(bind);

  notebook.widgets.forEach(bind);
  cells.changed.connect(onChanged);
  return new DisposableDelegate(() => cells.changed.disconnect(onChanged));
}
