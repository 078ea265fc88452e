import { Notification, type ISessionContext } from '@jupyterlab/apputils';
import { isCodeCellModel, type Cell, type ICellModel } from '@jupyterlab/cells';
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
import type { IPlace } from '../core/results/origin';
import { proseOf } from '../host/cellprose';
import { kernelLanguage } from '../host/kernellanguage';
import { sourceOf } from '../host/notebooks';
import type { CellValues } from './cellvalues';
import { evaluate, type Answer, type Failure } from './evaluate';
import { KernelWait } from './kernelwait';
import type { NotebookValues } from './notebookvalues';
import type { INews } from './results/notebookresults';
import { describeReason } from './results/reasons';

const WARNING_MS = 5000;
const STOPS: readonly Answer[] = [
  'aborted',
  'interrupted',
  'kernel-gone',
  'no-kernel'
];

interface IRunArgs {
  notebook: Notebook;
  cell: Cell;
  error?: KernelError | null;
}

interface IJob {
  values: CellValues;
  expressions: IExpression[];
}

/** Evaluates a notebook's expressions in their turn when cells are run. */
export class Runner implements IDisposable {
  constructor(options: Runner.IOptions) {
    this.values = options.values;
    this._session = options.sessionContext;
    this._trans = options.trans;
    this._wait = new KernelWait(this._session);
    this.values.results.changed.connect(this._onNews, this);
    NotebookActions.executionScheduled.connect(this._onScheduled, this);
    NotebookActions.executed.connect(this._onExecuted, this);
    NotebookActions.selectionExecuted.connect(this._onRunEnded, this);
    options.commands.commandExecuted.connect(this._onCommandExecuted, this);
    this._session.statusChanged.connect(this._onStatusChanged, this);
  }

  readonly values: NotebookValues;

  /** Set while Update Results runs, which evaluates for itself all that needs it. */
  isUpdating = false;

  get isDisposed(): boolean {
    return this._wait.isDisposed;
  }

  /**
   * Evaluate the expressions of `cells` together, or just those that are written as `texts`.
   *
   * @returns Whether the kernel got through them, once none of them is pending.
   */
  run(
    cells: readonly CellValues[],
    texts?: ReadonlySet<unknown>
  ): Promise<boolean> {
    const jobs = cells
      .map(values => ({
        values,
        expressions: values
          .runnable()
          .filter(({ text }) => texts?.has(text) ?? true)
      }))
      .filter(job => job.expressions.length > 0);
    const run = this._run(jobs).finally(() => this._evaluations.delete(run));
    this._evaluations.add(run);
    return run;
  }

  /** Resolves when no expression is pending. */
  async settled(): Promise<void> {
    await Promise.all(this._evaluations);
    this.values.results.settle();
  }

  dispose(): void {
    this._due = [];
    this._wait.dispose();
    this.values.dispose();
    Signal.clearData(this);
  }

  private async _run(jobs: IJob[]): Promise<boolean> {
    if (jobs.length === 0) {
      return true;
    }
    const kernel = this._session.session?.kernel;
    const request = begin(jobs);
    if (kernel && !this._wait.isHolding) {
      return this._evaluate(kernel, jobs, request);
    }
    const cell = jobs[0].values.model;
    const cells = [...this.values.model.cells];
    const index = cells.indexOf(cell) + (this._isLast(cell) ? cells.length : 0);
    return this._wait.hold(index, async outcome => {
      if (typeof outcome === 'string') {
        return this._finish(jobs, request, () => outcome);
      }
      // A cell that was edited or blocked during the wait has nothing pending any more.
      const due = jobs.map(({ values, expressions }) => ({
        values,
        expressions: expressions.filter(
          found => values.show(found).state === 'pending'
        )
      }));
      return this._evaluate(outcome, due, begin(due));
    });
  }

  private async _evaluate(
    kernel: Kernel.IKernelConnection,
    jobs: IJob[],
    request: symbol
  ): Promise<boolean> {
    const { model, results, sizeLimit } = this.values;
    this._prepare();
    const answers = await evaluate(
      jobs.flatMap(job => job.expressions.map(({ code }) => code)),
      {
        kernel,
        language: kernelLanguage(this._session, model),
        runs: results.runs,
        sizeLimit,
        cellId: jobs.length === 1 ? jobs[0].values.model.id : undefined
      }
    );
    return this._finish(jobs, request, index => answers[index]);
  }

  /** Once for all the requests of a Run All. */
  private _prepare(): void {
    if (!this._isPrepared) {
      this._isPrepared = true;
      queueMicrotask(() => (this._isPrepared = false));
      this.values.results.runs.prepare();
    }
  }

  private _finish(
    jobs: IJob[],
    request: symbol,
    answerAt: (index: number) => Answer
  ): boolean {
    let index = 0;
    const offers = jobs.map(({ values, expressions }) => {
      const outcomes = expressions.map(({ text }) => {
        const answer = answerAt(index++);
        return [
          text,
          typeof answer === 'string'
            ? { problem: this._explain(answer) }
            : answer
        ] as const;
      });
      if (!this.values.has(values)) {
        values.abandon();
      }
      return [values.model, values.finish(new Map(outcomes), request)] as const;
    });
    if (!this.isDisposed) {
      this.values.results.offer(new Map(offers));
    }
    // An aborted run or an interrupt is in plain sight already.
    const last = answerAt(index - 1);
    if (last === 'no-kernel' || last === 'kernel-gone') {
      this._warn(
        this._trans.__(
          '%1 Values in the text are unchanged.',
          this._explain(last)
        )
      );
    }
    return !STOPS.includes(last);
  }

  /** Cells that have not run yet are in plain sight, and other causes are not. */
  private _onNews(_: unknown, { declined }: INews): void {
    const reasons = [...declined.values()].flatMap(each => [...each.values()]);
    const reason = reasons.find(({ kind }) => kind !== 'not-run');
    if (reason && !this.isUpdating) {
      const why = describeReason(reason, this._trans).replaceAll('`', '');
      this._warn(
        this._trans.__(
          'A value was kept, as the kernel would give a wrong one: %1',
          why
        )
      );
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
    Notification.warning(problem, { autoClose: WARNING_MS });
  }

  private _onScheduled(_: unknown, { notebook, cell }: IRunArgs): void {
    if (notebook.model !== this.values.model || !sourceOf(cell.model).trim()) {
      return;
    }
    this._runDue(false);
    if (this._wait.admit(notebook, cell) && isCodeCellModel(cell.model)) {
      this._prepare();
      this.values.results.beforeRun(cell.model);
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
    if (isCodeCellModel(cell.model)) {
      const isAborted = error && error.errorName === undefined;
      this.values.results.afterRun(
        cell.model,
        isAborted ? 'aborted' : error ? 'failed' : 'done'
      );
    }
    if (error) {
      this._wait.abort();
    }
    this._refreshLive(cell.model, !!error);
  }

  private _makeDue(cell: ICellModel): void {
    this._due.push(cell);
    queueMicrotask(() => this._runDue(true));
  }

  /**
   * Before the next code cell is sent, or else at the end, once the command that ran them is
   * known. Text that quotes the code below it waits for that end.
   */
  private _runDue(isEnd: boolean): void {
    const due = this.values.among(this._due.splice(0));
    const last = due.filter(({ model }) => this._isLast(model));
    this._last.push(...last);
    const inPlace = due.filter(values => !last.includes(values));
    for (const values of [...inPlace, ...(isEnd ? this._last.splice(0) : [])]) {
      void this.run([values]);
      if (!isEnd || this.values.results.isRunningCells) {
        this._evaluated.add(values.model);
      }
      this._wait.runIsOpen = this._wait.isHolding;
    }
  }

  private _isLast(cell: ICellModel): boolean {
    if (!this._places) {
      this._places = this.values.results.places();
      queueMicrotask(() => (this._places = null));
    }
    return !!this._places.get(cell)?.isLast;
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
  private _refreshLive(cell: ICellModel, hasFailed: boolean): void {
    this._ran.add(cell);
    if (this.values.results.isRunningCells && !hasFailed) {
      return;
    }
    const [ran, evaluated] = [this._ran, this._evaluated];
    [this._ran, this._evaluated] = [new Set(), new Set()];
    if (this.values.live && !hasFailed && !this.isUpdating) {
      const cells = [...this.values.model.cells];
      const top = cells.findIndex(it => ran.has(it));
      const due = cells.filter(
        (it, at) => !evaluated.has(it) && (at > top || this._isLast(it))
      );
      void this.run(this.values.refreshable(due));
    }
  }

  private _onStatusChanged(_: unknown, status: Kernel.Status): void {
    if (['restarting', 'autorestarting', 'dead'].includes(status)) {
      this.values.results.abandonRuns();
    }
  }

  /** Markdown cells that have just been run, and code cells with a caption that are being sent. */
  private _due: ICellModel[] = [];
  /** The cells that the run in hand has evaluated, and the code cells that it has run. */
  private _evaluated = new Set<ICellModel>();
  private _ran = new Set<ICellModel>();
  private _evaluations = new Set<Promise<boolean>>();
  private _isPrepared = false;
  private _last: CellValues[] = [];
  /** Kept for one tick. */
  private _places: ReadonlyMap<ICellModel, IPlace> | null = null;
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

function begin(jobs: readonly IJob[]): symbol {
  const request = Symbol();
  jobs.forEach(job => job.values.begin(job.expressions, request));
  return request;
}
