import {
  Dialog,
  Notification,
  showDialog,
  type ISessionContext
} from '@jupyterlab/apputils';
import { isCodeCellModel } from '@jupyterlab/cells';
import { NotebookActions, type NotebookPanel } from '@jupyterlab/notebook';
import type { TranslationBundle } from '@jupyterlab/translation';
import { Signal, type ISignal } from '@lumino/signaling';
import { fileNameOf } from '../../core/results/run';
import {
  update,
  type IUpdateHost,
  type UpdateOutcome
} from '../../core/results/update';
import type { IStep } from '../../core/results/walk';
import { showCell } from '../../host/notebooks';
import type { Runner } from '../runner';
import { describeThing } from './reasons';

/** Carries out Update Results in one notebook. */
export class Updater {
  constructor(options: Updater.IOptions) {
    this._options = options;
  }

  /** Emitted when an update begins or ends. */
  get changed(): ISignal<this, void> {
    return this._changed;
  }

  get isRunning(): boolean {
    return !!this._running;
  }

  /** Resolves when all is current, or the update has stopped. A second call joins the first. */
  update(panel: NotebookPanel): Promise<void> {
    return this._alone(async () => {
      const outcome = await update(this._host(panel));
      await this._conclude(outcome, panel);
    });
  }

  /** Restart the kernel and run every cell, which also finds what no observer can see. */
  runAfresh(panel: NotebookPanel): Promise<void> {
    const { session, runner } = this._options;
    return this._alone(async () => {
      await session.restartKernel();
      await this._connect();
      await NotebookActions.runAll(panel.content, session);
      await runner.settled();
    });
  }

  async stop(): Promise<void> {
    this._isStopped = true;
    await this._options.session.session?.kernel?.interrupt();
  }

  private _alone(task: () => Promise<void>): Promise<void> {
    const { runner } = this._options;
    if (!this._running) {
      this._isStopped = false;
      runner.isUpdating = true;
      this._running = this._connect()
        .then(task)
        .finally(() => {
          this._running = null;
          runner.isUpdating = false;
          this._changed.emit();
        });
      this._changed.emit();
    }
    return this._running;
  }

  /** Resolves when the kernel is there, and has told what it holds. */
  private async _connect(): Promise<void> {
    const { session, runner, trans } = this._options;
    await session.ready;
    if (session.hasNoKernel) {
      await session.startKernel();
    }
    const kernel = session.session?.kernel;
    if (!kernel) {
      throw new Error(
        trans.__('This notebook has no kernel. Choose one in the Kernel menu.')
      );
    }
    await kernel.info;
    await runner.values.results.runs.catchUp();
    // The plan must be made for a kernel that has run all that was sent before.
    await kernel.requestKernelInfo();
    await runner.settled();
  }

  private _host(panel: NotebookPanel): IUpdateHost {
    const { values } = this._options.runner;
    const { results, model } = values;
    const asked = new Set<string>();
    // A kernel that answers an expression with no value would do so again.
    const isHopeless = ({ cell, id, text }: IStep): boolean => {
      const own = values.of(model.cells.get(cell));
      return (
        asked.has(`${id} ${text}`) &&
        own.find().some(it => it.text === text && own.stored(it).problem)
      );
    };
    return {
      plan: async () => {
        await results.checkFiles();
        if (this._isStopped || panel.isDisposed) {
          return null;
        }
        const plan = results.plan();
        return { ...plan, sure: plan.sure.filter(step => !isHopeless(step)) };
      },
      run: steps => {
        steps.forEach(({ id, text }) => asked.add(`${id} ${text}`));
        return this._run(steps, panel);
      },
      failsAnyway: id => {
        const cell = results.settle()?.failure?.cell;
        return cell !== undefined && model.cells.get(cell).id === id;
      },
      restart: lingering => this._restart(lingering)
    };
  }

  private async _run(
    steps: readonly IStep[],
    panel: NotebookPanel
  ): ReturnType<IUpdateHost['run']> {
    const { runner, session } = this._options;
    const cell = panel.content.widgets[steps[0].cell];
    const { model } = cell;
    if (steps[0].text !== undefined) {
      const texts = new Set(steps.map(step => step.text));
      const isAnswered = await runner.run([runner.values.of(model)], texts);
      return isAnswered ? 'done' : 'stopped';
    }
    // JupyterLab rejects with the kernel's error, which the cell shows.
    const isDone = await NotebookActions.runCells(
      panel.content,
      [cell],
      session
    ).catch(() => false);
    await runner.settled();
    const errors =
      isCodeCellModel(model) && !model.isDisposed ? model.outputs.toJSON() : [];
    const names = errors.flatMap(output =>
      output.output_type === 'error' ? [output.ename] : []
    );
    const hasFailed = names.length > 0 && !names.includes('KeyboardInterrupt');
    return isDone ? 'done' : hasFailed ? 'failed' : 'stopped';
  }

  private async _restart(lingering: readonly string[]): Promise<boolean> {
    const { session, trans } = this._options;
    const [thing = ''] = lingering;
    const what = describeThing(thing, trans).replaceAll('`', '');
    const why = fileNameOf(thing)
      ? trans.__('The kernel has loaded an earlier version of %1.', what)
      : what
        ? trans.__(
            'The kernel still has %1, which a run from the top would not have there.',
            what
          )
        : trans.__(
            'The kernel holds something that a run from the top would not have.'
          );
    const { button } = await showDialog({
      title: trans.__('Restart the Kernel?'),
      body: `${why} ${trans.__('A restart clears all variables, and the cells that are needed then run again.')}`,
      buttons: [
        Dialog.cancelButton(),
        Dialog.warnButton({ label: trans.__('Restart and Update') })
      ],
      defaultButton: 0
    });
    if (button.accept) {
      await session.restartKernel();
      await this._connect();
    }
    return button.accept;
  }

  private async _conclude(
    outcome: UpdateOutcome,
    panel: NotebookPanel
  ): Promise<void> {
    const { runner, trans } = this._options;
    const failure = runner.values.results.settle(true)?.failure;
    if (outcome === 'failed' && failure?.cell !== undefined) {
      await showCell(panel.content, failure.cell);
    } else if (outcome === 'stuck') {
      Notification.warning(
        trans.__(
          'Some results are outdated again after each run. A cell may be writing to a file that the notebook reads.'
        ),
        { autoClose: false }
      );
    }
  }

  private _changed = new Signal<this, void>(this);
  private _isStopped = false;
  private _options: Updater.IOptions;
  private _running: Promise<void> | null = null;
}

export namespace Updater {
  export interface IOptions {
    runner: Runner;
    session: ISessionContext;
    trans: TranslationBundle;
  }
}
