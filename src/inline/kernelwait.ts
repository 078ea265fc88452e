import type { ISessionContext } from '@jupyterlab/apputils';
import type { Cell } from '@jupyterlab/cells';
import { NotebookActions, type Notebook } from '@jupyterlab/notebook';
import type { Kernel } from '@jupyterlab/services';
import type { IDisposable } from '@lumino/disposable';

// No signal tells that starting a kernel has failed or was cancelled.
const POLL_MS = 50;
const GIVE_UP_MS = 60_000;

/** How a wait ended. */
type Outcome = Kernel.IKernelConnection | 'no-kernel' | 'aborted';

interface IHeld {
  /** The index of the cell whose run this is. */
  index: number;
  isCode: boolean;
  step: (outcome: Outcome) => void;
}

/**
 * Keeps a run in document order while the notebook has no kernel connection yet.
 *
 * JupyterLab then deals with a code cell in one of two ways. It starts a kernel and sends
 * the cell later, so held expressions wait for the code cells above them. Or, if a kernel
 * is on its way, it skips the cell without a word. Expressions would see the wrong
 * variables, so if any are held, the skipped cells are run as well, in their places.
 */
export class KernelWait implements IDisposable {
  constructor(session: ISessionContext) {
    this._session = session;
  }

  /** Whether JupyterLab may yet send code cells of the run that is being held. */
  runIsOpen = false;

  get isDisposed(): boolean {
    return this._isDisposed;
  }

  /** Whether anything is waiting, so that new work has to queue behind it. */
  get isHolding(): boolean {
    return this._held.length > 0;
  }

  /** Call `step` in the turn of the cell at `index`. */
  hold<T>(index: number, step: (outcome: Outcome) => Promise<T>): Promise<T> {
    return new Promise(resolve => {
      this._add({
        index,
        isCode: false,
        step: outcome => resolve(step(outcome))
      });
    });
  }

  /**
   * Announce a code cell that JupyterLab is about to send.
   *
   * @returns Whether it will really be sent.
   */
  admit(notebook: Notebook, cell: Cell): boolean {
    const kernel = this._session.session?.kernel;
    if (kernel && !this.isHolding) {
      return true;
    }
    const index = notebook.widgets.indexOf(cell);
    if (kernel) {
      this._release(kernel, index);
      return true;
    }
    const step = (outcome: Outcome): void => {
      if (typeof outcome !== 'string' && !cell.isDisposed) {
        void NotebookActions.runCells(notebook, [cell], this._session);
      }
    };
    this._add({ index, isCode: true, step });
    return false;
  }

  /** Drop all that is held, because a cell before it failed. */
  abort(): void {
    this._release('aborted');
  }

  dispose(): void {
    this._isDisposed = true;
    this.abort();
  }

  private _add(held: IHeld): void {
    this._held.push(held);
    this._hasExpressions ||= !held.isCode;
    const since = Date.now();
    this._timer ??= window.setInterval(() => {
      const { session, hasNoKernel, kernelDisplayStatus } = this._session;
      const isComing =
        !session?.kernel &&
        (!hasNoKernel || kernelDisplayStatus === 'initializing');
      if (!(this.runIsOpen || isComing) || Date.now() - since > GIVE_UP_MS) {
        this._release(session?.kernel ?? 'no-kernel');
      }
    }, POLL_MS);
  }

  private _release(outcome: Outcome, upTo = Infinity): void {
    const held = this._held.sort((a, b) => a.index - b.index);
    // Emptied for now, because running a code cell calls `admit` again.
    this._held = [];
    if (this._hasExpressions) {
      held
        .filter(({ index }) => index <= upTo)
        .forEach(({ step }) => step(outcome));
    }
    this._held = held.filter(({ index }) => index > upTo);
    if (!this.isHolding) {
      window.clearInterval(this._timer);
      this._timer = undefined;
      this._hasExpressions = this.runIsOpen = false;
    }
  }

  private _hasExpressions = false;
  private _held: IHeld[] = [];
  private _isDisposed = false;
  private _session: ISessionContext;
  private _timer?: number;
}
