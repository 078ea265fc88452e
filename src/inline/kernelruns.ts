import type { ISessionContext } from '@jupyterlab/apputils';
import type { ICellModel } from '@jupyterlab/cells';
import type { INotebookModel } from '@jupyterlab/notebook';
import type { KernelMessage } from '@jupyterlab/services';
import type { IDisposable } from '@lumino/disposable';
import { Signal } from '@lumino/signaling';
import { codeDigest } from '../core/expressions/origin';
import { RunLog, type IRun } from '../core/expressions/runlog';
import { sourceOf } from '../host/notebooks';
import type { Moment } from './cellvalues';
import type { CodeIndex } from './codeindex';

const STORAGE_PREFIX = 'nbscribe:runs:';

interface ISent extends IRun {
  readonly id: string;
  readonly at: Moment;
}

/** Keeps the log of a notebook's kernel, also while the page reloads or the notebook is closed. */
export class KernelRuns implements IDisposable {
  constructor(options: KernelRuns.IOptions) {
    this._options = options;
    options.session.kernelChanged.connect(this._onKernelChanged, this);
    options.session.iopubMessage.connect(this._onMessage, this);
    window.addEventListener('pagehide', this);
  }

  get isDisposed(): boolean {
    return this._isDisposed;
  }

  /** Whether the end of any code cell is still to come. */
  get isBusy(): boolean {
    return [...this._sent.keys()].some(cell => !cell.isDisposed);
  }

  /** Note that a code cell, which follows the cell `after`, is being sent. */
  start(cell: ICellModel, after: ICellModel | undefined, at: Moment): void {
    // JupyterLab never tells how the earlier run of a cell that is sent again ended.
    this._giveUp(sent => sent.id === cell.id);
    const code = codeDigest(sourceOf(cell));
    this._sent.set(cell, { id: cell.id, code, after: after?.id ?? null, at });
  }

  /** @returns When the cell was sent, unless it never ran. */
  end(cell: ICellModel, outcome: 'done' | 'failed' | 'aborted'): Moment | null {
    const sent = this._sent.get(cell);
    this._sent.delete(cell);
    if (!sent || outcome === 'aborted') {
      return null;
    }
    this._log.add(sent.id, outcome === 'done' ? sent : { ...sent, code: null });
    return sent.at;
  }

  /** The origin of the values that were asked for at `at` and have just come, for any cell. */
  origins(at: Moment): (cell: ICellModel) => string {
    // Nor does it tell of a cell that is moved or deleted while it runs.
    this._giveUp(sent => sent.at < at);
    const models = [...this._options.model.cells];
    const cells = models.map(cell => ({
      id: cell.id,
      hasCode: this._options.code.codeOf(cell) !== null
    }));
    // A caption comes after the code of its own cell.
    return cell =>
      this._log.originAt(
        cells,
        models.indexOf(cell) + Number(cell.type === 'code')
      );
  }

  /** Note that the kernel has lost its state. */
  clear(): void {
    this._sent.clear();
    this._log = new RunLog();
  }

  handleEvent(): void {
    this._giveUp(() => true);
    try {
      if (this._kernelId) {
        sessionStorage.setItem(
          STORAGE_PREFIX + this._kernelId,
          JSON.stringify(this._log)
        );
      }
    } catch {
      // Without the log, new values are stale until the code has run again.
    }
  }

  dispose(): void {
    if (!this._isDisposed) {
      this._isDisposed = true;
      this.handleEvent();
      window.removeEventListener('pagehide', this);
      Signal.clearData(this);
    }
  }

  private _giveUp(isLost: (sent: ISent) => boolean): void {
    for (const [cell, sent] of this._sent) {
      if (isLost(sent)) {
        this.end(cell, 'failed');
      }
    }
  }

  private _onKernelChanged(): void {
    const { session } = this._options;
    if (session.isDisposed) {
      return;
    }
    this.clear();
    this._kernelId = session.session?.kernel?.id;
    try {
      const key = STORAGE_PREFIX + this._kernelId;
      const stored = sessionStorage.getItem(key);
      // Or it would outlast later runs, should the page crash.
      sessionStorage.removeItem(key);
      this._log = RunLog.fromJSON(JSON.parse(stored ?? 'null'));
    } catch {
      // As above.
    }
  }

  /** What a console or another tab runs may change anything. */
  private _onMessage(
    session: ISessionContext,
    { header, parent_header }: KernelMessage.IMessage
  ): void {
    // Under real-time collaboration the server may send our own cells for us.
    if (
      header.msg_type === 'execute_input' &&
      'session' in parent_header &&
      parent_header.session !== session.session?.kernel?.clientId &&
      !this.isBusy
    ) {
      this.clear();
    }
  }

  private _isDisposed = false;
  private _kernelId?: string;
  private _log = new RunLog();
  private _options: KernelRuns.IOptions;
  private _sent = new Map<ICellModel, ISent>();
}

export namespace KernelRuns {
  export interface IOptions {
    code: CodeIndex;
    model: INotebookModel;
    session: ISessionContext;
  }
}
