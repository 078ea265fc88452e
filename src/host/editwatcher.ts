import type { CellChange } from '@jupyter/ydoc';
import type { ICellModel } from '@jupyterlab/cells';
import type { INotebookModel } from '@jupyterlab/notebook';
import { Signal, type ISignal } from '@lumino/signaling';
import type { JsonObject } from '../core/json';
import { attachmentsOf } from './cellattachments';
import { sourceOf } from './notebooks';

/** A cell as it was. */
export interface ICellSnapshot {
  readonly id: string;
  readonly type: string;
  readonly source: string;
  readonly attachments: Readonly<JsonObject>;
}

/** The same text, spread over other cells. Both lists are in document order. */
export interface IRegrouping {
  readonly before: readonly ICellSnapshot[];
  readonly after: readonly ICellModel[];
}

/** The cells whose source or attachments one edit changed, or that it added or removed. */
export interface ICellsEdit {
  readonly before: readonly ICellSnapshot[];
  readonly after: readonly ICellModel[];
  /** The split or merge, if the edit was one. */
  readonly regrouping: IRegrouping | null;
}

const watchers = new WeakMap<INotebookModel, EditWatcher>();

/**
 * Emitted in the microtask after each edit of a notebook's cells. It tells of splits and
 * merges, and their undoing, whatever command made them: JupyterLab has no signal for
 * those, and drops attachments in both.
 */
export function cellsEdited(
  model: INotebookModel
): ISignal<unknown, ICellsEdit> {
  const watcher = watchers.get(model) ?? new EditWatcher(model);
  watchers.set(model, watcher);
  return watcher.edited;
}

/** It ends with its model, whose signals are all that refer to it. */
class EditWatcher {
  constructor(model: INotebookModel) {
    this._model = model;
    model.cells.changed.connect(this._schedule, this);
    this._compare();
  }

  readonly edited = new Signal<this, ICellsEdit>(this);

  private _watch(cell: ICellModel): void {
    cell.sharedModel.changed.connect((_: unknown, change: CellChange) => {
      if (change.sourceChange || change.attachmentsChange) {
        this._touched.add(cell);
        this._schedule(null);
      }
    }, this);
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
    if (this._model.isDisposed) {
      return;
    }
    if (this._listChanged) {
      this._compare();
    } else {
      const after = [...this._touched];
      const before = after.flatMap(cell => this._snapshots.get(cell) ?? []);
      after.forEach(cell => this._snapshots.set(cell, snapshot(cell)));
      this._touched.clear();
      this.edited.emit({ before, after, regrouping: null });
    }
  }

  private _compare(): void {
    const old = this._snapshots;
    const current = new Map<ICellModel, ICellSnapshot>();
    for (const cell of this._model.cells) {
      const known = old.get(cell);
      current.set(
        cell,
        known && !this._touched.has(cell) ? known : snapshot(cell)
      );
      if (!known) {
        this._watch(cell);
      }
    }
    this._snapshots = current;
    this._listChanged = false;
    this._touched.clear();

    const differs = (cell: ICellModel): boolean =>
      old.get(cell)?.source !== current.get(cell)?.source;
    const before = [...old]
      .filter(([cell]) => differs(cell))
      .map(([, was]) => was);
    const after = [...current.keys()].filter(differs);
    const isRegrouping =
      before.length > 0 &&
      before.length !== after.length &&
      ink(before.map(cell => cell.source)) === ink(after.map(sourceOf));
    const regrouping = isRegrouping ? { before, after } : null;
    const changed = (cell: ICellModel): boolean =>
      old.get(cell) !== current.get(cell);
    this.edited.emit({
      before: [...old].filter(([cell]) => changed(cell)).map(([, was]) => was),
      after: [...current.keys()].filter(changed),
      regrouping
    });
  }

  private _listChanged = false;
  private _model: INotebookModel;
  private _scheduled = false;
  private _snapshots = new Map<ICellModel, ICellSnapshot>();
  private _touched = new Set<ICellModel>();
}

function snapshot(cell: ICellModel): ICellSnapshot {
  return {
    id: cell.id,
    type: cell.type,
    source: sourceOf(cell),
    attachments: attachmentsOf(cell)
  };
}

/** Splitting and merging change nothing but white space. */
function ink(sources: string[]): string {
  return sources.join('').replace(/\s+/g, '');
}
