import { Notification, type ISessionContext } from '@jupyterlab/apputils';
import type { Cell, ICellModel } from '@jupyterlab/cells';
import {
  NotebookActions,
  type KernelError,
  type Notebook
} from '@jupyterlab/notebook';
import type { Kernel } from '@jupyterlab/services';
import type { TranslationBundle } from '@jupyterlab/translation';
import type { CommandRegistry } from '@lumino/commands';
import type { IDisposable } from '@lumino/disposable';
import { Signal } from '@lumino/signaling';
import type { IExpression } from '../core/expressions/candidates';
import type { Value } from '../core/expressions/storedvalue';
import { proseOf } from '../host/cellprose';
import { kernelLanguage } from '../host/kernellanguage';
import { hasTag, sourceOf } from '../host/notebooks';
import type { CellValues, Moment } from './cellvalues';
import { evaluate, type Failure } from './evaluate';
import { KernelRuns } from './kernelruns';
import { KernelWait } from './kernelwait';
import type { NotebookValues } from './notebookvalues';

const WARNING_MS = 5000;
const STOPS: readonly Failure[] = ['aborted', 'interrupted', 'kernel-gone'];

interface IRunArgs {
  notebook: Notebook;
  cell: Cell;
  error?: KernelError | null;
}

interface IJob {
  values: CellValues;
  expressions: IExpression[];
}

/** Evaluates a notebook's expressions when their cells are run, and tracks what outdates them. */
export class Runner implements IDisposable {
  constructor(options: Runner.IOptions) {
    this.values = options.values;
    this._session = options.sessionContext;
    this._trans = options.trans;
    this._wait = new KernelWait(this._session);
    const { code, model } = this.values;
    this._runs = new KernelRuns({ code, model, session: this._session });
    NotebookActions.executionScheduled.connect(this._onScheduled, this);
    NotebookActions.executed.connect(this._onExecuted, this);
    NotebookActions.selectionExecuted.connect(this._onRunEnded, this);
    options.commands.commandExecuted.connect(this._onCommandExecuted, this);
    this._session.kernelChanged.connect(this._onKernelGone, this);
    this._session.statusChanged.connect(this._onStatusChanged, this);
  }

  readonly values: NotebookValues;

  get isDisposed(): boolean {
    return this._wait.isDisposed;
  }

  /** Evaluate the expressions of `cells` together. Resolves when none of them is pending. */
  run(cells: readonly CellValues[]): Promise<void> {
    const run = this._run(cells).finally(() => this._evaluations.delete(run));
    this._evaluations.add(run);
    return run;
  }

  /** Resolves when no expression is pending. */
  async settled(): Promise<void> {
    await Promise.all(this._evaluations);
  }

  dispose(): void {
    this._due = [];
    this._runs.dispose();
    this._wait.dispose();
    this.values.dispose();
    Signal.clearData(this);
  }

  private async _run(cells: readonly CellValues[]): Promise<void> {
    const jobs = jobsOf(cells);
    if (jobs.length === 0) {
      return;
    }
    const kernel = this._session.session?.kernel;
    const at = this._begin(jobs);
    if (kernel && !this._wait.isHolding) {
      return this._evaluate(kernel, jobs, at);
    }
    const index = [...this.values.model.cells].indexOf(jobs[0].values.model);
    await this._wait.hold(index, async outcome => {
      if (typeof outcome === 'string') {
        return this._finish(jobs, at, () => outcome);
      }
      // A cell that was edited or blocked during the wait has nothing pending any more.
      const due = jobs.map(({ values, expressions }) => ({
        values,
        expressions: expressions.filter(
          found => values.show(found).state === 'pending'
        )
      }));
      return this._evaluate(outcome, due, this._begin(due));
    });
  }

  private async _evaluate(
    kernel: Kernel.IKernelConnection,
    jobs: IJob[],
    at: Moment
  ): Promise<void> {
    const codes = jobs.flatMap(job => job.expressions.map(({ code }) => code));
    const language = kernelLanguage(this._session, this.values.model);
    const results = await evaluate(
      kernel,
      language,
      codes,
      this.values.sizeLimit
    );
    this._finish(jobs, at, index => results[index]);
  }

  private _begin(jobs: IJob[]): Moment {
    const at = ++this._now;
    jobs.forEach(job => job.values.begin(job.expressions, at));
    return at;
  }

  private _finish(
    jobs: IJob[],
    at: Moment,
    resultAt: (index: number) => Value | Failure
  ): void {
    let index = 0;
    const isOpen = !this.isDisposed && !this.values.model.isDisposed;
    const originIn = isOpen ? this._runs.origins(at) : null;
    for (const { values, expressions } of jobs) {
      const outcomes = expressions.map(({ text }) => {
        const result = resultAt(index++);
        return [
          text,
          typeof result === 'string'
            ? { problem: this._explain(result), isStop: STOPS.includes(result) }
            : result
        ] as const;
      });
      if (originIn && this.values.has(values)) {
        values.finish(new Map(outcomes), at, originIn(values.model));
      } else {
        values.abandon();
      }
    }
    // An aborted run or an interrupt is in plain sight already.
    const last = resultAt(index - 1);
    if (last === 'no-kernel' || last === 'kernel-gone') {
      this._warn(this._explain(last));
    }
  }

  private _explain(failure: Failure): string {
    switch (failure) {
      case 'aborted':
        return this._trans.__(
          'Not evaluated: the run stopped at an earlier cell.'
        );
      case 'interrupted':
        return this._trans.__('Not evaluated: the kernel was interrupted.');
      case 'kernel-gone':
        return this._trans.__(
          'Not evaluated: the kernel stopped or restarted.'
        );
      case 'no-kernel':
        return this._trans.__('Not evaluated: this notebook has no kernel.');
      case 'no-value':
        return this._trans.__('The kernel gave no value.');
    }
  }

  private _warn(problem: string): void {
    const isRepeat =
      this._warned?.problem === problem &&
      Date.now() - this._warned.at < WARNING_MS;
    if (this.isDisposed || isRepeat) {
      return;
    }
    this._warned = { problem, at: Date.now() };
    Notification.warning(
      this._trans.__('%1 Values in the text are unchanged.', problem),
      { autoClose: WARNING_MS }
    );
  }

  private _onScheduled(_: unknown, { notebook, cell }: IRunArgs): void {
    if (notebook.model !== this.values.model || !sourceOf(cell.model).trim()) {
      return;
    }
    this._runDue();
    if (this._wait.admit(notebook, cell)) {
      const previous = notebook.widgets[notebook.widgets.indexOf(cell) - 1];
      this._runs.start(cell.model, previous?.model, ++this._now);
      if (proseOf(cell.model).includes('<<')) {
        this._makeDue(cell.model);
      }
    }
  }

  private _onExecuted(_: unknown, { notebook, cell, error }: IRunArgs): void {
    if (notebook.model !== this.values.model) {
      return;
    }
    if (cell.model.type === 'markdown') {
      this._makeDue(cell.model);
      return;
    }
    const at = this._runs.end(cell.model, outcomeOf(cell.model, error));
    if (at !== null) {
      this.values.below(cell.model).forEach(values => values.outdate(at));
      this._ranAbove.push(cell.model);
    }
    if (error) {
      this._wait.abort();
    }
    this._refreshLive(!!error);
  }

  private _makeDue(cell: ICellModel): void {
    this._due.push(cell);
    queueMicrotask(() => this._runDue());
  }

  /** Before the next code cell is sent, or else once the command that ran them is known. */
  private _runDue(): void {
    for (const cell of this._due.splice(0)) {
      void this.run(this.values.among([cell]));
      this._wait.runIsOpen = this._wait.isHolding;
    }
  }

  /** JupyterLab renders all cells by running them, which would evaluate them out of turn. */
  private _onCommandExecuted(_: unknown, { id }: { id: string }): void {
    if (id === 'notebook:render-all-markdown') {
      this._due = [];
    }
  }

  private _onRunEnded(_: unknown, { notebook }: { notebook: Notebook }): void {
    if (notebook.model === this.values.model) {
      this._wait.runIsOpen = false;
    }
  }

  /** Waits for the end of a run, and leaves alone what that run itself evaluates. */
  private _refreshLive(failed: boolean): void {
    if (this._runs.isBusy && !failed) {
      return;
    }
    const ran = this._ranAbove.splice(0);
    if (this.values.live && !failed) {
      const top = [...this.values.model.cells].find(cell => ran.includes(cell));
      const below = top ? this.values.below(top) : [];
      const cells = this.values.refreshable(below.map(({ model }) => model));
      void this.run(cells.filter(values => values.needsRefresh()));
    }
  }

  private _onStatusChanged(_: unknown, status: Kernel.Status): void {
    if (
      status === 'restarting' ||
      status === 'autorestarting' ||
      status === 'dead'
    ) {
      this._runs.clear();
      this._onKernelGone();
    }
  }

  private _onKernelGone(): void {
    const at = ++this._now;
    if (!this.values.model.isDisposed) {
      this.values.among().forEach(values => values.noteRestart(at));
    }
  }

  /** Markdown cells that have just been run, and code cells with a caption that are being sent. */
  private _due: ICellModel[] = [];
  private _evaluations = new Set<Promise<void>>();
  private _now: Moment = 0;
  private _ranAbove: ICellModel[] = [];
  private _runs: KernelRuns;
  private _session: ISessionContext;
  private _trans: TranslationBundle;
  private _wait: KernelWait;
  private _warned?: { problem: string; at: number };
}

export namespace Runner {
  export interface IOptions {
    commands: CommandRegistry;
    values: NotebookValues;
    sessionContext: ISessionContext;
    trans: TranslationBundle;
  }
}

function jobsOf(cells: readonly CellValues[]): IJob[] {
  return cells
    .map(values => ({ values, expressions: values.runnable() }))
    .filter(job => job.expressions.length > 0);
}

function outcomeOf(
  cell: ICellModel,
  error: IRunArgs['error']
): 'done' | 'failed' | 'aborted' {
  if (error && error.errorName === undefined) {
    return 'aborted';
  }
  // With this tag Run All goes on, and so does a headless run.
  const isExpected =
    error?.errorName !== 'KeyboardInterrupt' &&
    hasTag(cell, 'raises-exception');
  return !error || isExpected ? 'done' : 'failed';
}
