import type { NotebookPanel } from '@jupyterlab/notebook';
import type { TranslationBundle } from '@jupyterlab/translation';
import type { IDisposable } from '@lumino/disposable';
import { Signal } from '@lumino/signaling';
import { AfterPause, TYPING_PAUSE_MS } from '../host/pause';
import type { CellValues } from './cellvalues';
import type { NotebookValues } from './notebookvalues';

const PAUSE_MS = 100;

/**
 * The count of a notebook's stale values. It floats in a corner: in the toolbar or above the
 * cells, it would push things aside at the first keystroke in a code cell.
 */
export class StaleCount implements IDisposable {
  constructor(options: StaleCount.IOptions) {
    const { panel, values, runAll, trans } = options;
    this._options = options;
    const run = document.createElement('button');
    run.textContent = trans.__('Run All');
    run.title = trans.__('Run all cells, to bring the values up to date');
    run.onclick = runAll;
    this._next.title = trans.__('Go to the next outdated value');
    this._next.onclick = () => void showNextStale(panel, values);
    this._node.className = 'jp-nbscribe-staleCount';
    this._node.append(this._next, run);
    values.cellChanged.connect(this._onCellChanged, this);
    values.model.cells.changed.connect(this._schedule, this);
    this._schedule();
  }

  get isDisposed(): boolean {
    return this._counter.isDisposed;
  }

  dispose(): void {
    this._counter.dispose();
    Signal.clearData(this);
  }

  private _schedule(): void {
    this._counter.wait(PAUSE_MS);
  }

  private _onCellChanged(_: unknown, { model }: CellValues): void {
    const { mode, activeCell } = this._options.panel.content;
    const isTyped = mode === 'edit' && activeCell?.model === model;
    this._counter.wait(isTyped ? TYPING_PAUSE_MS : PAUSE_MS);
  }

  private _update(): void {
    const { panel, values, trans } = this._options;
    const count = values.among().flatMap(cell => cell.stale()).length;
    this._next.textContent = trans._n(
      '%1 outdated value',
      '%1 outdated values',
      count
    );
    if (count === 0) {
      if (this._node.contains(document.activeElement)) {
        panel.content.activate();
      }
      this._node.remove();
    } else if (!this._node.parentNode) {
      panel.node.append(this._node);
    }
  }

  private _counter = new AfterPause(() => this._update());
  private _next = document.createElement('button');
  private _node = document.createElement('div');
  private _options: StaleCount.IOptions;
}

export namespace StaleCount {
  export interface IOptions {
    panel: NotebookPanel;
    values: NotebookValues;
    runAll: () => void;
    trans: TranslationBundle;
  }
}

/** Go to the next cell below the active one that has a stale value, or else to the first. */
export async function showNextStale(
  { content }: NotebookPanel,
  values: NotebookValues
): Promise<void> {
  const cells = [...values.model.cells];
  const indices = values
    .among()
    .filter(cell => cell.stale().length > 0)
    .map(cell => cells.indexOf(cell.model));
  const index = indices.find(at => at > content.activeCellIndex) ?? indices[0];
  if (index === undefined) {
    return;
  }
  content.deselectAll();
  content.activeCellIndex = index;
  const cell = content.widgets[index];
  await content.scrollToItem(index);
  await cell.ready;
  const value = cell.node.querySelector<HTMLElement>(
    '.jp-nbscribe-value[data-state="stale"]'
  );
  (value ?? cell.node).focus();
}
