import type { IMapChange, YNotebook } from '@jupyter/ydoc';
import type { IChangedArgs } from '@jupyterlab/coreutils';
import { Signal, type ISignal } from '@lumino/signaling';
import type { NotebookContext } from '../host/notebooks';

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
    const isKernelOnly =
      this._revision > this._lastClean && this._lastEdit <= this._lastClean;
    return !isDisposed && isReady && model.dirty && !isKernelOnly;
  }

  /** Leave the notebook dirty if it was edited after `revision`, which is what the file holds. */
  markSavedUpTo(revision: number): void {
    if (this._lastEdit > revision) {
      this._lastClean = revision;
      this._context.model.dirty = true;
    }
  }

  dispose(): void {
    Signal.clearData(this);
  }

  // The model emits this just before the `contentChanged` of the same change.
  private _onMetadataChanged(_: unknown, change: IMapChange): void {
    const { key, oldValue, newValue } = change;
    this._isKernelChange =
      key === 'language_info' ||
      (key === 'kernelspec' &&
        (!oldValue?.name || oldValue.name === newValue?.name));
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
      if (!change.newValue) {
        this._lastClean = this._revision;
      }
      this._changed.emit();
    }
  }

  private _changed = new Signal<this, void>(this);
  private _context: NotebookContext;
  private _isKernelChange = false;
  private _lastClean = 0;
  private _lastEdit = 0;
  private _revision = 0;
}
