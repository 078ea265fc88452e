import type { NotebookPanel } from '@jupyterlab/notebook';
import type { TranslationBundle } from '@jupyterlab/translation';
import type { IDisposable } from '@lumino/disposable';
import { Signal } from '@lumino/signaling';
import { showCell } from '../../host/notebooks';
import { AfterPause } from '../../host/pause';
import type { NotebookValues } from '../notebookvalues';
import { describePlan } from './reasons';
import type { Updater } from './updater';

const PAUSE_MS = 50;

/**
 * The count of a notebook's outdated results. It floats in a corner: in the toolbar or above the
 * cells, it would push things aside at the first keystroke in a code cell.
 */
export class OutdatedCount implements IDisposable {
  constructor(options: OutdatedCount.IOptions) {
    const { panel, values, updater, trans } = options;
    this._options = options;
    this._next.title = trans.__('Go to the next outdated result');
    this._next.onclick = () => void showNextOutdated(panel, values);
    this._run.onclick = event => {
      // The second click of a double click would stop what the first has begun.
      if (event.detail < 2) {
        void (updater.isRunning ? updater.stop() : options.update());
      }
    };
    this._run.onmouseenter = this._run.onfocus = () => this._showPlan();
    this._plan.className = 'jp-nbscribe-plan';
    this._plan.id = `${panel.id}-nbscribe-plan`;
    this._run.setAttribute('aria-describedby', this._plan.id);
    this._node.className = 'jp-nbscribe-staleCount';
    this._node.append(this._next, this._run, this._plan);
    values.results.changed.connect(this._schedule, this);
    values.trust?.changed.connect(this._schedule, this);
    updater.changed.connect(this._update, this);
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

  private _showPlan(): void {
    const { values, updater, trans } = this._options;
    this._plan.textContent = updater.isRunning
      ? ''
      : describePlan(values.results.plan(), trans);
  }

  private _update(): void {
    const { panel, values, updater, trans } = this._options;
    const count = [...values.outdated().values()].reduce((a, b) => a + b, 0);
    this._next.textContent = trans._n(
      '%1 outdated result',
      '%1 outdated results',
      count
    );
    this._run.textContent = updater.isRunning
      ? trans.__('Stop')
      : trans.__('Update Results');
    if (updater.isRunning) {
      this._plan.textContent = '';
    }
    if (count === 0 && !updater.isRunning) {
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
  private _options: OutdatedCount.IOptions;
  private _plan = document.createElement('div');
  private _run = document.createElement('button');
}

export namespace OutdatedCount {
  export interface IOptions {
    panel: NotebookPanel;
    values: NotebookValues;
    updater: Updater;
    update: () => Promise<void>;
    trans: TranslationBundle;
  }
}

/** Go to the next cell below the active one that has an outdated result, or else to the first. */
export async function showNextOutdated(
  { content }: NotebookPanel,
  values: NotebookValues
): Promise<void> {
  const outdated = values.outdated();
  const indices = [...values.model.cells].flatMap((cell, at) =>
    outdated.has(cell) ? at : []
  );
  const index = indices.find(at => at > content.activeCellIndex) ?? indices[0];
  if (index !== undefined) {
    await showCell(content, index, '.jp-nbscribe-value[data-state="stale"]');
  }
}
