import { CodeCell } from '@jupyterlab/cells';
import type { NotebookPanel } from '@jupyterlab/notebook';
import type { TranslationBundle } from '@jupyterlab/translation';
import type { IDisposable } from '@lumino/disposable';
import { Signal } from '@lumino/signaling';
import { Widget, type PanelLayout } from '@lumino/widgets';
import type { IReason } from '../../core/results/leavings';
import { OUTPUTS } from '../../core/results/ledger';
import { showCell } from '../../host/notebooks';
import type { NotebookResults } from './notebookresults';
import { describeReason, writeSentence } from './reasons';

export const MARK_CLASS = 'jp-nbscribe-outdatedNote';
const OUTDATED_CLASS = 'jp-nbscribe-outdatedOutputs';

/** Marks the outdated outputs in one view of a notebook, with a line that says why. */
export class OutputMarks implements IDisposable {
  constructor(options: OutputMarks.IOptions) {
    this._options = options;
    options.results.changed.connect(this._update, this);
    // This may be a second view of a notebook that has been judged already.
    void options.panel.revealed.then(() => this._update());
  }

  get isDisposed(): boolean {
    return this._isDisposed;
  }

  dispose(): void {
    this._isDisposed = true;
    Signal.clearData(this);
  }

  private _update(): void {
    const { panel, results } = this._options;
    if (
      this._isDisposed ||
      (results.outdated.size === 0 && this._marks.size === 0)
    ) {
      return;
    }
    const marks = new Map<CodeCell, Widget>();
    panel.content.widgets.forEach((cell, index) => {
      const reason = results.outdated.get(cell.model)?.get(OUTPUTS);
      if (reason && cell instanceof CodeCell) {
        const mark = this._marks.get(cell) ?? createMark(cell);
        this._explain(mark, reason, index);
        marks.set(cell, mark);
      }
    });
    for (const [cell, mark] of this._marks) {
      if (!marks.has(cell)) {
        cell.removeClass(OUTDATED_CLASS);
        mark.dispose();
      }
    }
    this._marks = marks;
  }

  private _explain({ node }: Widget, reason: IReason, index: number): void {
    const { panel, trans } = this._options;
    const sentence = trans.__('Outdated: %1', describeReason(reason, trans));
    const target = reason.cell ?? index;
    if (node.dataset.says === `${target} ${index} ${sentence}`) {
      return;
    }
    node.dataset.says = `${target} ${index} ${sentence}`;
    writeSentence(node, sentence);
    if (target !== index) {
      const button = node.appendChild(document.createElement('button'));
      button.textContent = trans.__('Go to cell %1', target + 1);
      button.onclick = () => void showCell(panel.content, target);
    }
  }

  private _isDisposed = false;
  private _marks = new Map<CodeCell, Widget>();
  private _options: OutputMarks.IOptions;
}

export namespace OutputMarks {
  export interface IOptions {
    panel: NotebookPanel;
    results: NotebookResults;
    trans: TranslationBundle;
  }
}

function createMark(cell: CodeCell): Widget {
  const mark = new Widget();
  mark.addClass(MARK_CLASS);
  cell.addClass(OUTDATED_CLASS);
  // A cell that has never been on screen has no parts yet.
  void cell.ready.then(() => {
    if (!mark.isDisposed && !cell.isDisposed) {
      const layout = cell.layout as PanelLayout;
      const input = layout.widgets.findIndex(it =>
        it.hasClass('jp-Cell-inputWrapper')
      );
      layout.insertWidget(input + 1, mark);
    }
  });
  return mark;
}
