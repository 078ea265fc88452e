import type { ISessionContext } from '@jupyterlab/apputils';
import { KernelMessage, type Kernel } from '@jupyterlab/services';
import type { IDisposable } from '@lumino/disposable';
import { Signal, type ISignal } from '@lumino/signaling';
import { observerRequest } from '../../core/expressions/kernelcode';
import { reportIn, type IRun } from '../../core/results/run';
import type { RunLog } from '../../core/results/runlog';

const STORAGE_PREFIX = 'nbscribe:runs:';

type Reply = KernelMessage.IExecuteReplyMsg['content'];

/** Takes the reply to one request into the log, or `null` if the kernel ended first. */
type Listener = (reply: Reply | null) => void;

/**
 * Feeds the log from a kernel's messages. Those come in the order in which code ran, and also
 * for a cell that has been moved or deleted meanwhile, of which JupyterLab's signals say nothing.
 */
export class KernelRuns implements IDisposable {
  constructor(options: KernelRuns.IOptions) {
    this._options = options;
    options.session.kernelChanged.connect(this._onKernelChanged, this);
    options.session.statusChanged.connect(this._onStatusChanged, this);
    window.addEventListener('pagehide', this);
  }

  /** Emitted when the log has changed other than by a request of this page. */
  get changed(): ISignal<this, void> {
    return this._changed;
  }

  get isDisposed(): boolean {
    return this._isDisposed;
  }

  /** Whether the reply to any code is still to come. */
  get isBusy(): boolean {
    return this._listeners.size > 0;
  }

  /** Whether this kernel has turned out to be one that cannot be observed. */
  get hasRefused(): boolean {
    return this._hasRefused;
  }

  /** The run of a cell that JupyterLab says has ended. */
  takeRun(cell: string, source: string, hasFailed: boolean): IRun {
    const run = this._ended.get(cell);
    this._ended.delete(cell);
    // Another extension may send cells by way of the server.
    return run ?? this._options.log.addCell({ cell, source, hasFailed });
  }

  /** Follow a request that evaluates expressions. The list gets a run for each, with the reply. */
  follow(request: KernelMessage.IMessage, codes: readonly string[]): IRun[] {
    const runs: IRun[] = [];
    this._listeners.set(request.header.msg_id, reply => {
      if (reply && !isAborted(reply)) {
        runs.push(...this._options.log.addExpressions(codes, reportIn(reply)));
      }
    });
    return runs;
  }

  /** Have the runs that are sent from now on observed or not, as the notebook needs. */
  prepare(): void {
    if (this._isOn !== this._options.isWanted() && !this._hasRefused) {
      void this.catchUp();
    }
  }

  /** The same, and ask what the kernel has run for others. Resolves with its answer. */
  async catchUp(): Promise<void> {
    const { session, log, isWanted, language } = this._options;
    if (this._kernel !== (session.session?.kernel ?? null)) {
      this._onKernelChanged();
    }
    const isOn = isWanted();
    const report =
      (isOn || this._isOn) && observerRequest(language(), isOn, log.heard);
    if (!report || !this._kernel || this._kernel.status === 'dead') {
      return;
    }
    this._isOn = isOn;
    // With no code IPython runs no hook, and an error here stops no cell behind it.
    const future = this._kernel.requestExecute({
      code: '',
      silent: true,
      user_expressions: { report }
    });
    this._listeners.set(future.msg.header.msg_id, reply => {
      const answer = reportIn(reply);
      if (answer) {
        log.catchUp(answer);
        this._options.onFiles(answer.files ?? {});
        this._changed.emit();
      } else {
        this._isOn = false;
        this._hasRefused = !!reply && !isAborted(reply) && !log.heard;
        log.forgetObserver();
      }
    });
    await future.done.catch(() => undefined);
  }

  handleEvent(): void {
    this._endAll();
    try {
      if (this._kernel) {
        const key = STORAGE_PREFIX + this._kernel.id;
        sessionStorage.setItem(key, JSON.stringify(this._options.log));
      }
    } catch {
      // Without the log, new results are outdated until the code has run again.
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

  private _onKernelChanged(): void {
    const { session, log } = this._options;
    const kernel = session.session?.kernel ?? null;
    if (session.isDisposed || kernel === this._kernel) {
      return;
    }
    this._restart();
    this._kernel?.anyMessage.disconnect(this._onMessage, this);
    this._kernel = kernel;
    this._kernel?.anyMessage.connect(this._onMessage, this);
    try {
      const key = STORAGE_PREFIX + kernel?.id;
      const stored = sessionStorage.getItem(key);
      // Or it would outlast later runs, should the page crash.
      sessionStorage.removeItem(key);
      log.fromJSON(JSON.parse(stored ?? 'null'));
    } catch {
      // As above.
    }
  }

  private _onStatusChanged(_: unknown, status: Kernel.Status): void {
    if (['restarting', 'autorestarting', 'dead'].includes(status)) {
      this._restart();
    }
  }

  private _restart(): void {
    this._endAll();
    this._isOn = this._hasRefused = false;
    this._ended.clear();
    this._options.log.restart();
  }

  /** Only the first of the requests that got no reply can have begun. */
  private _endAll(): void {
    const [first] = this._listeners.values();
    this._listeners.clear();
    first?.(null);
  }

  private _onMessage(
    kernel: Kernel.IKernelConnection,
    { msg, direction }: Kernel.IAnyMessageArgs
  ): void {
    const parent = msg.parent_header as Partial<KernelMessage.IHeader>;
    if (direction === 'send') {
      if (msg.header.msg_type === 'execute_request') {
        this._onRequest(msg as KernelMessage.IExecuteRequestMsg);
      }
    } else if (KernelMessage.isExecuteReplyMsg(msg)) {
      const listener = this._listeners.get(parent.msg_id ?? '');
      this._listeners.delete(parent.msg_id ?? '');
      listener?.(msg.content);
    } else if (
      KernelMessage.isExecuteInputMsg(msg) &&
      parent.session !== kernel.clientId &&
      !this._options.isRunningCells()
    ) {
      this._onForeignCode(msg.content.code);
    }
  }

  private _onRequest({
    header,
    content,
    metadata
  }: KernelMessage.IExecuteRequestMsg): void {
    const cell = typeof metadata.cellId === 'string' ? metadata.cellId : '';
    if (content.silent) {
      return;
    }
    this._listeners.set(header.msg_id, reply => {
      const report = reportIn(reply);
      // What other extensions send on this connection, such as an inspector, only looks.
      if ((cell || report) && !(reply && isAborted(reply))) {
        const hasFailed = reply?.status !== 'ok';
        const request = { cell, source: content.code, hasFailed };
        this._ended.set(cell, this._options.log.addCell(request, report));
      }
    });
  }

  /** A console or another tab may change anything, unless the observer says what. */
  private _onForeignCode(source: string): void {
    if (!this._isOn) {
      this._options.log.addCell({ cell: '', source, hasFailed: false });
    } else if (!this._isAsking) {
      this._isAsking = true;
      void this.catchUp().finally(() => (this._isAsking = false));
    }
  }

  private _changed = new Signal<this, void>(this);
  /** By the cell's id, the runs of which JupyterLab has yet to say that they have ended. */
  private _ended = new Map<string, IRun>();
  private _hasRefused = false;
  private _isAsking = false;
  private _isDisposed = false;
  private _isOn = false;
  private _kernel: Kernel.IKernelConnection | null = null;
  /** By the id of the request, in the order in which they were sent. */
  private _listeners = new Map<string, Listener>();
  private _options: KernelRuns.IOptions;
}

export namespace KernelRuns {
  export interface IOptions {
    log: RunLog;
    session: ISessionContext;
    language: () => string;
    /** Whether the notebook is to be observed. */
    isWanted: () => boolean;
    /** Whether JupyterLab is waiting for cells that it has not sent on this connection. */
    isRunningCells: () => boolean;
    /** Called with the digests of the files that the kernel has read, as they are now. */
    onFiles: (digests: Readonly<Record<string, string>>) => void;
  }
}

function isAborted({ status }: Reply): boolean {
  return ['abort', 'aborted'].includes(status);
}
