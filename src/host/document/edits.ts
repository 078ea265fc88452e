import type { IMapChange, YNotebook } from '@jupyter/ydoc';
import type { IChangedArgs } from '@jupyterlab/coreutils';
import { Signal, type ISignal } from '@lumino/signaling';
import type { NotebookContext } from '../notebooks';

/** Counts the changes to a notebook, and tells the user's from a kernel's introducing itself. */
export class Edits {
  constructor(context: NotebookContext) {
    this._context = context;
    context.model.metadataChanged.connect(this._onMetadataChanged, this);
    context.model.contentChanged.connect(this._onContentChanged, this);
    context.model.stateChanged.connect(this._onStateChanged, this);
    // Text that a running cell appends to its output emits no signal. This ends with the model.
    (context.model.sharedModel as YNotebook).ydoc
      .getArray('cells')
      .observeDeep(() => this._onContentChanged());
  }

  /** Emitted on each change, and when the notebook turns clean or dirty. */
  get changed(): ISignal<this, void> {
    return this._changed;
  }

  /** Grows with each change. */
  get revision(): number {
    return this._revision;
  }

  /** Whether there is work that the file lacks. Merely opening a notebook makes none. */
  get areUnsaved(): boolean {
    const { isDisposed, isReady, model } = this._context;
    return !isDisposed && isReady && (model.dirty || this._isHeld);
  }

  /** Leave the notebook dirty if it was edited after `revision`, which is what the file holds. */
  markSavedUpTo(revision: number): void {
    if (this._lastEdit > revision) {
      this._context.model.dirty = true;
    }
  }

  /** Run a task in which JupyterLab may mark all as saved, although nothing is. */
  async keepingUnsaved(task: () => Promise<void>): Promise<void> {
    const revision = this.areUnsaved ? -1 : this._revision;
    this._isHeld = this.areUnsaved;
    await task().finally(() => (this._isHeld = false));
    if (!this._context.isDisposed) {
      this.markSavedUpTo(revision);
    }
  }

  dispose(): void {
    Signal.clearData(this);
  }

  // The model emits this just before the `contentChanged` of the same change.
  private _onMetadataChanged(_: unknown, change: IMapChange): void {
    const { key, oldValue, newValue } = change;
    const isSameKernel = !oldValue?.name || oldValue.name === newValue?.name;
    // On each load, the model fills these in for a file that lacks them.
    const isBlank = !oldValue && newValue?.name === '';
    this._isKernelChange =
      (isBlank || !!this._context.sessionContext.session?.kernel) &&
      (key === 'language_info' || (key === 'kernelspec' && isSameKernel));
    if (this._isKernelChange) {
      this._stayClean();
    }
  }

  /**
   * JupyterLab is about to mark the notebook dirty. A scrubbed file lacks the language's
   * version, so it would ask to be saved each time that it had merely been opened.
   */
  private _stayClean(): void {
    const { model } = this._context;
    const lastEdit = this._lastEdit;
    if (!model.dirty && !model.collaborative) {
      queueMicrotask(() => {
        if (!this._context.isDisposed && this._lastEdit === lastEdit) {
          model.dirty = false;
        }
      });
    }
  }

  private _onContentChanged(): void {
    this._revision++;
    if (!this._isKernelChange) {
      this._lastEdit = this._revision;
    }
    this._isKernelChange = false;
    this._changed.emit();
  }

  private _onStateChanged(_: unknown, change: IChangedArgs<unknown>): void {
    if (change.name === 'dirty') {
      this._changed.emit();
    }
  }

  private _changed = new Signal<this, void>(this);
  private _context: NotebookContext;
  private _isHeld = false;
  private _isKernelChange = false;
  private _lastEdit = 0;
  private _revision = 0;
}
