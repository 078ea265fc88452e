// The selected version beside the notebook, and taking one cell back from it.
import type { NotebookPanel } from '@jupyterlab/notebook';
import type { TranslationBundle } from '@jupyterlab/translation';
import { contentOf } from '../../host/document/modelcontent';
import { showingFailure } from '../../host/showfailure';
import type { IComparison, IComparisons } from '../../tokens';
import type { NotebookHistory } from '../notebookhistory';
import { offerUndo } from '../restorenotice';
import { describe, type IVersion } from '../versions';
import type { HistoryModel } from './model';

/** `null` until the selected version has loaded. */
export function comparisonOf(
  { history, selected, content, notebook }: HistoryModel,
  trans: TranslationBundle
): IComparison | null {
  if (!history || !selected || !content || !notebook) {
    return null;
  }
  const { context } = history;
  const onClick = (index: number): void =>
    void restoreCell({ history, version: selected, notebook, index, trans });
  return {
    context,
    kind: 'history',
    earlier: {
      title: describe(selected, trans),
      notebook: content
    },
    current: {
      title: trans.__('Current notebook'),
      notebook: () => contentOf(context.model)
    },
    ...(context.contentsModel?.writable && {
      cellAction: { label: trans.__('Restore Cell'), onClick }
    })
  };
}

/** Let a comparison that is open show whichever version gets selected. */
export function followSelection(
  model: HistoryModel,
  comparisons: IComparisons,
  trans: TranslationBundle
): void {
  const shown = new WeakSet<object>();
  model.stateChanged.connect(() => {
    const comparison = comparisonOf(model, trans);
    if (comparison && !shown.has(comparison.earlier.notebook)) {
      shown.add(comparison.earlier.notebook);
      comparisons.update(comparison);
    }
  });
}

export function restoreCell(options: {
  history: NotebookHistory;
  version: IVersion;
  notebook: NotebookPanel;
  /** The cell's index in the version. */
  index: unknown;
  trans: TranslationBundle;
}): Promise<void> {
  const { history, version, notebook, index, trans } = options;
  return showingFailure(trans.__('Restore Error'), async () => {
    if (typeof index !== 'number') {
      throw new Error(trans.__('The active cell is not in that version.'));
    }
    const at = await history.restorer.restoreCell(version, index);
    if (!notebook.isDisposed) {
      notebook.content.activeCellIndex = at;
      // Rejected if something else scrolls first.
      notebook.content.scrollToItem(at).catch(() => undefined);
    }
    offerUndo(history, trans.__('Restored cell %1.', at + 1), trans);
  });
}
