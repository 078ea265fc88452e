import { Dialog } from '@jupyterlab/apputils';
import type { Contents } from '@jupyterlab/services';
import type { IDisposable } from '@lumino/disposable';
import { Signal, type ISignal } from '@lumino/signaling';
import { cancellation, isCancellation } from '../errors';
import type { NotebookContext } from '../notebooks';
import { Edits } from './edits';
import { wrapSave } from './patches';

interface IFlight {
  /** That of the content being saved. */
  revision: number;
  wrote: boolean;
  sawDialog: boolean;
}

/** Runs the saves of a notebook one at a time, and knows which edits each one holds. */
export class Saves implements IDisposable {
  constructor(context: NotebookContext) {
    this.context = context;
    this.edits = new Edits(context);
    wrapSave(context, save => this._enqueue(save));
    context.saveState.connect(this._onSaveState, this);
    Dialog.tracker.widgetAdded.connect(this._onDialog, this);
  }

  readonly context: NotebookContext;
  readonly edits: Edits;

  /** Emitted when a save starts or ends. */
  get changed(): ISignal<this, void> {
    return this._changed;
  }

  /** Emitted after each save that wrote the file. */
  get saved(): ISignal<this, void> {
    return this._saved;
  }

  get isBusy(): boolean {
    return this._waiting > 0;
  }

  /** How long the last save took, in seconds. */
  get duration(): number {
    return this._duration;
  }

  /** Whether a dialog opened during the save in flight, which is all that shows of a conflict. */
  get isInConflict(): boolean {
    return !!this._flight?.sawDialog;
  }

  get isDisposed(): boolean {
    return this._isDisposed;
  }

  /** Run `task` when no save is in flight, and start none until it ends. It must not save. */
  exclusively<T>(task: () => Promise<T>): Promise<T> {
    this._waiting++;
    const result = this._queue.then(task).finally(() => {
      this._waiting--;
      this._changed.emit();
    });
    this._queue = result.catch(() => undefined);
    this._changed.emit();
    return result;
  }

  /** Save, with no dialog if the write fails. */
  async saveQuietly(): Promise<void> {
    this._isNextQuiet = true;
    try {
      await this.context.save();
    } catch (error) {
      throw (isCancellation(error) && error.cause) || error;
    }
  }

  /** To be called around each write of the notebook to its own path. */
  async write(next: () => Promise<Contents.IModel>): Promise<Contents.IModel> {
    try {
      const file = await next();
      if (this._flight) {
        this._flight.wrote = true;
      }
      return file;
    } catch (error) {
      // A cancelled save is the one failure that JupyterLab shows no dialog for.
      throw this._isQuiet ? cancellation('The autosave failed.', error) : error;
    }
  }

  dispose(): void {
    this._isDisposed = true;
    this.edits.dispose();
    Signal.clearData(this);
  }

  private _enqueue(save: () => Promise<void>): Promise<void> {
    const isQuiet = this._isNextQuiet;
    this._isNextQuiet = false;
    return this.exclusively(async () => {
      const flight = { revision: -1, wrote: false, sawDialog: false };
      const start = performance.now();
      [this._flight, this._isQuiet] = [flight, isQuiet];
      try {
        await save();
      } finally {
        [this._flight, this._isQuiet] = [null, false];
      }
      if (flight.wrote) {
        if (!flight.sawDialog) {
          this._duration = (performance.now() - start) / 1000;
        }
        this._saved.emit();
      }
    });
  }

  private _onSaveState(_: unknown, state: string): void {
    const flight = this._flight;
    if (state === 'started' && flight?.revision === -1) {
      // The content is taken right after this signal, whose other slots may still edit it.
      queueMicrotask(() => (flight.revision = this.edits.revision));
    } else if (state === 'completed' && flight?.wrote) {
      // JupyterLab has just marked all as saved, even what the file lacks.
      this.edits.markSavedUpTo(flight.revision);
    }
  }

  private _onDialog(): void {
    if (this._flight) {
      this._flight.sawDialog = true;
    }
  }

  private _changed = new Signal<this, void>(this);
  private _duration = 0;
  private _flight: IFlight | null = null;
  private _isDisposed = false;
  private _isNextQuiet = false;
  private _isQuiet = false;
  private _queue: Promise<unknown> = Promise.resolve();
  private _saved = new Signal<this, void>(this);
  private _waiting = 0;
}
