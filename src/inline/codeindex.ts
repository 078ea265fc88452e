import type { ICellModel } from '@jupyterlab/cells';
import type { INotebookModel } from '@jupyterlab/notebook';
import type { IDisposable } from '@lumino/disposable';
import { Signal, type ISignal } from '@lumino/signaling';
import {
  codeDigest,
  extendAbove,
  NOTHING_ABOVE,
  SKIP_TAG,
  type ICodeAbove
} from '../core/expressions/origin';
import { cellsEdited, type ICellsEdit } from '../host/editwatcher';
import { hasTag, sourceOf } from '../host/notebooks';
import { AfterPause } from '../host/pause';

const PAUSE_MS = 250;

/** The code above each cell of an open notebook. A keystroke only marks it as unknown. */
export class CodeIndex implements IDisposable {
  constructor(model: INotebookModel) {
    this._model = model;
    model.cells.changed.connect(this._invalidate, this);
    cellsEdited(model).connect(this._onEdited, this);
  }

  /** Emitted in the pause after an edit, if `above` was asked and may now answer otherwise. */
  get changed(): ISignal<this, void> {
    return this._changed;
  }

  get isDisposed(): boolean {
    return this._telling.isDisposed;
  }

  /** For a code cell, whose caption comes after its code, that includes the cell itself. */
  above(cell: ICellModel): ICodeAbove {
    this._above ??= this._build();
    this._wasAsked = true;
    return this._above.get(cell) ?? NOTHING_ABOVE;
  }

  /** The digest of a cell's code, or `null` if it is empty or of another type. */
  codeOf(cell: ICellModel): string | null {
    let code = this._codes.get(cell);
    if (code === undefined) {
      code = cell.type === 'code' ? codeDigest(sourceOf(cell)) : null;
      this._codes.set(cell, code);
      cell.metadataChanged.connect(this._onMetadataChanged, this);
    }
    return code;
  }

  dispose(): void {
    this._telling.dispose();
    Signal.clearData(this);
  }

  private _build(): Map<ICellModel, ICodeAbove> {
    const all = new Map<ICellModel, ICodeAbove>();
    let above = NOTHING_ABOVE;
    for (const cell of this._model.cells) {
      const code = this.codeOf(cell);
      above = code ? extendAbove(above, code, hasTag(cell, SKIP_TAG)) : above;
      all.set(cell, above);
    }
    return all;
  }

  private _onEdited(_: unknown, { after }: ICellsEdit): void {
    const edited = after.filter(cell => cell.type === 'code');
    edited.forEach(cell => this._codes.delete(cell));
    if (edited.length > 0) {
      this._invalidate();
    }
  }

  private _onMetadataChanged(_: unknown, { key }: { key: string }): void {
    if (key === 'tags') {
      this._invalidate();
    }
  }

  private _invalidate(): void {
    this._above = null;
    if (this._wasAsked) {
      this._telling.wait(PAUSE_MS);
    }
  }

  private _above: Map<ICellModel, ICodeAbove> | null = null;
  private _changed = new Signal<this, void>(this);
  private _codes = new WeakMap<ICellModel, string | null>();
  private _telling = new AfterPause(() => this._changed.emit());
  private _model: INotebookModel;
  private _wasAsked = false;
}
