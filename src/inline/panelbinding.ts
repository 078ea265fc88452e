import { MarkdownCell, type Cell } from '@jupyterlab/cells';
import type { CellList, Notebook } from '@jupyterlab/notebook';
import type { TranslationBundle } from '@jupyterlab/translation';
import { DisposableDelegate, type IDisposable } from '@lumino/disposable';
import type { NotebookValues } from './notebookvalues';
import { ExpressionRenderer } from './renderer';
import type { ValueTooltip } from './tooltip';

interface IOptions {
  notebook: Notebook;
  values: NotebookValues;
  tooltip: ValueTooltip;
  trans: TranslationBundle;
}

/** Bind the renderer of each markdown cell in one view of a notebook to the cell's values. */
export function bindRenderers({
  notebook,
  values,
  tooltip,
  trans
}: IOptions): IDisposable {
  const { rendermime } = notebook;
  const { cells } = values.model;
  const bind = (cell: Cell): void => {
    if (
      cell instanceof MarkdownCell &&
      cell.renderer instanceof ExpressionRenderer
    ) {
      cell.renderer.bind({
        values: () => values.of(cell.model),
        rendermime,
        tooltip,
        trans
      });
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
