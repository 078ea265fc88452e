import type { ICellModel } from '@jupyterlab/cells';
import type { INotebookModel } from '@jupyterlab/notebook';
import type { IDisposable } from '@lumino/disposable';
import { Signal, type ISignal } from '@lumino/signaling';
import type { JsonObject } from '../core/json';
import { attachmentsOf } from './cellattachments';
import { sourceOf } from './notebooks';

/** A cell as it was. */
export interface ICellSnapshot {
  readonly id: string;
  readonly source: string;
  readonly attachments: Readonly<JsonObject>;
}

/** The same text, spread over other cells. Both lists are in document order. */
export interface IRegrouping {
  readonly before: readonly ICellSnapshot[];
  readonly after: readonly ICellModel[];
}

/**
 * Notices splits and merges of cells, and their undoing, whatever command made them.
 * JupyterLab has no signal for them, and drops attachments in both.
 */
export class RegroupingWatcher implements IDisposable {
  constructor(model: INotebookModel) {
    this._model = model;
    model.cells.changed.connect(this._schedule, this);
    this._compare();
  }

  /** Emitted in the microtask after the edit. */
  get regrouped(): ISignal<this, IRegrouping> {
    return this._regrouped;
  }

  get isDisposed(): boolean {
    return this._isDisposed;
  }

  dispose(): void {
    this._isDisposed = true;
    this._snapshots.clear();
    Signal.clearData(this);
  }

  private _onCellChanged(cell: ICellModel): void {
    this._edited.add(cell);
    this._schedule(null);
  }

  private _schedule(changedList: unknown): void {
    this._listChanged ||= changedList !== null;
    if (!this._scheduled) {
      this._scheduled = true;
      queueMicrotask(() => this._settle());
    }
  }

  private _settle(): void {
    this._scheduled = false;
    if (this._isDisposed || this._model.isDisposed) {
      return;
    }
    if (this._listChanged) {
      this._compare();
    } else {
      this._edited.forEach(cell => this._snapshots.set(cell, snapshot(cell)));
      this._edited.clear();
    }
  }

  private _compare(): void {
    const old = this._snapshots;
    const current = new Map<ICellModel, ICellSnapshot>();
    for (const cell of this._model.cells) {
      const known = old.get(cell);
      current.set(
        cell,
        known && !this._edited.has(cell) ? known : snapshot(cell)
      );
      if (!known && cell.type !== 'code') {
        cell.contentChanged.connect(this._onCellChanged, this);
      }
    }
    this._snapshots = current;
    this._listChanged = false;
    this._edited.clear();

    const differs = (cell: ICellModel): boolean =>
      old.get(cell)?.source !== current.get(cell)?.source;
    const before = [...old]
      .filter(([cell]) => differs(cell))
      .map(([, was]) => was);
    const after = [...current.keys()].filter(differs);
    if (
      before.length > 0 &&
      before.length !== after.length &&
      ink(before.map(cell => cell.source)) === ink(after.map(sourceOf))
    ) {
      this._regrouped.emit({ before, after });
    }
  }

  private _edited = new Set<ICellModel>();
  private _isDisposed = false;
  private _listChanged = false;
  private _model: INotebookModel;
  private _regrouped = new Signal<this, IRegrouping>(this);
  private _scheduled = false;
  private _snapshots = new Map<ICellModel, ICellSnapshot>();
}

function snapshot(cell: ICellModel): ICellSnapshot {
  return {
    id: cell.id,
    source: sourceOf(cell),
    attachments: attachmentsOf(cell)
  };
}

/** Splitting and merging change nothing but white space. */
function ink(sources: string[]): string {
  return sources.join('').replace(/\s+/g, '');
}
