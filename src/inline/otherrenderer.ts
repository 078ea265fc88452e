import { MarkdownCell } from '@jupyterlab/cells';
import type { NotebookPanel } from '@jupyterlab/notebook';
import type { TranslationBundle } from '@jupyterlab/translation';
import { markdownIcon } from '@jupyterlab/ui-components';
import { Banner } from '../host/banner';
import type { CellValues } from './cellvalues';
import type { NotebookValues } from './notebookvalues';
import { ExpressionRenderer } from './renderer';

/** Say once, when it first matters, that another extension draws this notebook's markdown. */
export function warnOfOtherRenderer(
  panel: NotebookPanel,
  values: NotebookValues,
  trans: TranslationBundle
): void {
  const check = (_: unknown, changed: CellValues): void => {
    const cell = panel.content.widgets.find(
      widget => widget instanceof MarkdownCell
    );
    const isOurs = cell?.renderer instanceof ExpressionRenderer;
    if (!cell || (!isOurs && changed.find().length === 0)) {
      return;
    }
    values.cellChanged.disconnect(check, panel);
    if (!isOurs) {
      new Banner(panel, trans).display({
        icon: markdownIcon,
        message: trans.__(
          'Values of << expressions >> cannot be shown: another extension, such as jupyterlab-myst, draws markdown cells.'
        ),
        actions: []
      });
    }
  };
  values.cellChanged.connect(check, panel);
}
