import type { ICellModel } from '@jupyterlab/cells';
import type { INotebookModel } from '@jupyterlab/notebook';
import type { IDisposable } from '@lumino/disposable';
import { Signal } from '@lumino/signaling';
import { findConflicts, type IConflict } from '../../core/align/conflicts';
import { meaningOf } from '../../core/align/merge/notes';
import { cellsEdited } from '../../host/editwatcher';
import { sourceOf } from '../../host/notebooks';
import { resolve, type Undo, type Wish } from './resolve';

export function conflictsOf(cell: ICellModel): IConflict[] {
  return findConflicts(sourceOf(cell), cell.type);
}

/** The conflicts of one open notebook. All that it knows stands in the cells' sources. */
export class NotebookConflicts implements IDisposable {
  constructor(model: INotebookModel) {
    this._model = model;
    cellsEdited(model).connect((_, { after }) => this._inspect(after), this);
    this._inspect([...model.cells]);
  }

  /** Emitted when the conflicts, their cells or `canUndo` may have changed. */
  readonly changed = new Signal<this, void>(this);

  /** The cells that have any, in order. */
  cells: readonly ICellModel[] = [];
  count = 0;
  isDisposed = false;

  get canUndo(): boolean {
    return this._undos.length > 0;
  }

  /** Settle a conflict. One that takes several cells is settled in all of them. */
  resolve(cell: ICellModel, conflict: IConflict, wish: Wish): void {
    const moveOf = (each: IConflict): string | undefined =>
      meaningOf(each, 'ours').move;
    const twins = this.cells
      .filter(other => other !== cell && moveOf(conflict))
      .flatMap(other =>
        conflictsOf(other)
          .filter(each => moveOf(each) === moveOf(conflict))
          .map(each => [other, each] as const)
      );
    const steps = [[cell, conflict] as const, ...twins];
    this._undos.push(
      steps.flatMap(([cell, conflict]) =>
        resolve(this._model, cell, conflict, wish)
      )
    );
  }

  /** @returns False if a cell has changed since, in which case that one is left alone. */
  undo(): boolean {
    const isWhole = (this._undos.pop() ?? []).reverse().every(undo => undo());
    this.changed.emit();
    return isWhole;
  }

  forgetUndos(): void {
    this._undos = [];
    this.changed.emit();
  }

  dispose(): void {
    this.isDisposed = true;
    Signal.clearData(this);
  }

  private _inspect(edited: readonly ICellModel[]): void {
    edited.forEach(cell => this._counts.set(cell, conflictsOf(cell).length));
    const countOf = (cell: ICellModel): number => this._counts.get(cell) ?? 0;
    if (this.count > 0 || edited.some(countOf)) {
      this.cells = [...this._model.cells].filter(countOf);
      this.count = this.cells.reduce((sum, cell) => sum + countOf(cell), 0);
      this.changed.emit();
    }
  }

  private _counts = new WeakMap<ICellModel, number>();
  private _model: INotebookModel;
  private _undos: Undo[][] = [];
}
