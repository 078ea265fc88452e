import type { IDisposable } from '@lumino/disposable';
import { Signal, type ISignal } from '@lumino/signaling';
import { AfterPause, TYPING_PAUSE_MS } from '../host/pause';
import type { IHeldBack, NotebookTrust } from './notebooktrust';

const SETTLE_MS = 150;

/** What a notebook holds back, for the interface: recounted shortly after each change. */
export class TrustStatus implements IDisposable {
  constructor(trust: NotebookTrust) {
    this._trust = trust;
    this._heldBack = trust.heldBack();
    trust.changed.connect(this._schedule, this);
    trust.gained.connect(this._schedule, this);
    trust.model.cells.changed.connect(this._schedule, this);
    // A recount tokenizes the edited cell.
    trust.model.contentChanged.connect(
      () => this._recounter.wait(TYPING_PAUSE_MS),
      this
    );
  }

  get heldBack(): IHeldBack {
    return this._heldBack;
  }

  get changed(): ISignal<this, void> {
    return this._changed;
  }

  get isDisposed(): boolean {
    return this._recounter.isDisposed;
  }

  dispose(): void {
    this._recounter.dispose();
    Signal.clearData(this);
  }

  private _schedule(): void {
    this._recounter.wait(SETTLE_MS);
  }

  private _recount(): void {
    this._heldBack = this._trust.heldBack();
    const { expressions, values } = this._heldBack;
    // JupyterLab's Trust Notebook asks the user only if some cell is not marked as trusted.
    if (!this._trust.isStockTrusting) {
      for (const { index } of [...expressions, ...values]) {
        this._trust.model.cells.get(index).trusted = false;
      }
    }
    this._changed.emit();
  }

  private _changed = new Signal<this, void>(this);
  private _heldBack: IHeldBack;
  private _recounter = new AfterPause(() => this._recount());
  private _trust: NotebookTrust;
}
