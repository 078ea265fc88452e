import type { IDisposable } from '@lumino/disposable';

/** Longer than the gap between two keystrokes of someone who is typing. */
export const TYPING_PAUSE_MS = 600;

/** Runs an action after a pause. Unlike a `Debouncer`, each call says how long that is. */
export class AfterPause implements IDisposable {
  constructor(action: () => void) {
    this._action = action;
  }

  get isDisposed(): boolean {
    return this._isDisposed;
  }

  /** Start the wait again, unless a shorter one is under way. */
  wait(milliseconds: number): void {
    if (!this._isDisposed && milliseconds <= this._length) {
      this._length = milliseconds;
      clearTimeout(this._timer);
      this._timer = setTimeout(() => {
        this._length = Infinity;
        this._action();
      }, milliseconds);
    }
  }

  dispose(): void {
    this._isDisposed = true;
    clearTimeout(this._timer);
  }

  private _action: () => void;
  private _isDisposed = false;
  private _length = Infinity;
  private _timer?: ReturnType<typeof setTimeout>;
}
