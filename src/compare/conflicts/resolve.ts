// Settling one conflict in an open notebook, in steps that can be undone.
import type { YCellType } from '@jupyter/ydoc';
import type { ICellModel } from '@jupyterlab/cells';
import type { INotebookModel } from '@jupyterlab/notebook';
import {
  resolution,
  type IConflict,
  type Side
} from '../../core/align/conflicts';
import { withSetting } from '../../core/align/merge/metadata';
import { meaningOf } from '../../core/align/merge/notes';
import { other } from '../../core/align/merge/versions';
import { isSameJson, type JsonObject } from '../../core/json';
import type { ICell } from '../../core/notebook/value';
import { spliceCells } from '../../host/document/modelcontent';
import { sourceOf } from '../../host/notebooks';

/** As the user sees the sides. In a rebase, git calls the user's own "theirs". */
export type Wish = 'mine' | 'theirs' | 'both';

/** @returns False, having done nothing, if what it would take back has changed since. */
export type Undo = () => boolean;

export function sideFor({ mine }: IConflict, wish: Wish): Side {
  return wish === 'mine' ? mine : other(mine);
}

/** A setting can have only one value. */
export function wishesFor(conflict: IConflict): Wish[] {
  return meaningOf(conflict, 'ours').metadataOf
    ? ['mine', 'theirs']
    : ['mine', 'theirs', 'both'];
}

/** @throws A `SyntaxError`, having done nothing, if the line of a setting was typed over. */
export function resolve(
  model: INotebookModel,
  cell: ICellModel,
  conflict: IConflict,
  wish: Wish
): Undo[] {
  const choice = wish === 'both' ? wish : sideFor(conflict, wish);
  const meaning = choice === 'both' ? undefined : meaningOf(conflict, choice);
  const index = indexOf(model, cell.id);
  const before = sourceOf(cell);
  const undos: Undo[] = [];
  let kept = conflict;
  if (choice !== 'both' && meaning?.metadataOf) {
    const owner =
      meaning.metadataOf === 'notebook'
        ? model
        : index > 0 && model.cells.get(index - 1);
    undos.push(
      ...(owner ? [applySetting(owner, conflict[choice].join(''))] : [])
    );
    kept = { ...conflict, [choice]: [] };
  }
  const { start, end, text } = resolution(before, kept, choice);
  const after = before.slice(0, start) + text + before.slice(end);
  if (after === '' && (meaning?.removesCell || meaning?.metadataOf)) {
    return [...undos, replaceCell(model, index, [])];
  }
  if (meaning?.cellType && meaning.cellType !== cell.type) {
    const { outputs, execution_count, ...rest } = cell.toJSON() as JsonObject;
    return [
      replaceCell(model, index, [
        { ...rest, cell_type: meaning.cellType, source: after } as ICell
      ])
    ];
  }
  // Or the editor's undo would take it back together with any edit just before.
  (cell.sharedModel as YCellType).undoManager?.stopCapturing();
  cell.sharedModel.updateSource(start, end, text);
  const { id } = cell;
  undos.push(() => {
    const now = model.sharedModel.cells[indexOf(model, id)];
    const isUntouched = now?.getSource() === after;
    if (isUntouched) {
      now.updateSource(start, start + text.length, before.slice(start, end));
    }
    return isUntouched;
  });
  return undos;
}

function replaceCell(
  model: INotebookModel,
  index: number,
  cells: ICell[]
): Undo {
  const old = model.cells.get(index);
  const { id } = old;
  const json = old.toJSON() as unknown as ICell;
  const above = index > 0 ? model.cells.get(index - 1).id : undefined;
  spliceCells(
    model,
    index,
    1,
    cells.map(cell => ({ ...cell, id }))
  );
  return () => {
    const at = indexOf(model, id);
    if (model.sharedModel.cells[at]?.getSource() !== cells[0]?.source) {
      return false;
    }
    const place =
      at >= 0
        ? at
        : indexOf(model, above) + 1 || Math.min(index, model.cells.length);
    spliceCells(model, place, cells.length, [{ ...json, id }]);
    return true;
  };
}

function applySetting(owner: INotebookModel | ICellModel, line: string): Undo {
  const before: JsonObject = owner.metadata;
  const after = withSetting(before, line);
  // A file has no say in what is trusted.
  const keys = Object.keys({ ...before, ...after }).filter(
    key => !key.includes('trusted') && !isSameJson(before[key], after[key])
  );
  const set = (metadata: JsonObject): boolean => {
    if (!owner.isDisposed) {
      keys.forEach(key => owner.setMetadata(key, metadata[key]));
    }
    return true;
  };
  set(after);
  return () => set(before);
}

function indexOf(model: INotebookModel, id: string | undefined): number {
  return model.sharedModel.cells.findIndex(cell => cell.getId() === id);
}
