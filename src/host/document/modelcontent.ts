// Puts stored cells into an open notebook. They are always inserted, never typed into the
// cells that are there, because trust takes an edit of a source for the user's own writing.
import type { SharedCell } from '@jupyter/ydoc';
import { isCodeCellModel } from '@jupyterlab/cells';
import type { INotebookMetadata } from '@jupyterlab/nbformat';
import type { INotebookModel } from '@jupyterlab/notebook';
import { JSONExt, type PartialJSONValue } from '@lumino/coreutils';
import { compareCells } from '../../core/align/compare';
import { isSameJson } from '../../core/json';
import { outputsOf } from '../../core/notebook/cells';
import {
  differences,
  untrustedNotebook,
  type ICell,
  type INotebook
} from '../../core/notebook/value';

/** The notebook on screen, without its marks of trust. */
export function contentOf(model: INotebookModel): INotebook {
  return untrustedNotebook(model.toJSON());
}

/** The notebook on screen with its marks of trust, to be held in memory for an undo. */
export function snapshotOf(model: INotebookModel): INotebook {
  const notebook = contentOf(model);
  const cells = notebook.cells.map((cell, index) =>
    isTrustedCode(model, index) ? trusting(cell) : cell
  );
  return { ...notebook, cells };
}

/** Make the notebook on screen equal to `notebook`, as an edit. Its kernel stays. */
export function replaceContent(
  model: INotebookModel,
  notebook: INotebook
): void {
  const current = contentOf(model);
  const cells = [...notebook.cells];
  for (const row of compareCells(cells, current.cells)) {
    if (row.earlier) {
      const { index, cell } = row.earlier;
      cells[index] = inheritingTrust(model, cell, row.current);
    }
  }
  const isSame = (a?: ICell, b?: ICell): boolean =>
    !!a && !!b && a.id === b.id && differences(a, b).length === 0;
  const shortest = Math.min(cells.length, current.cells.length);
  let [head, tail] = [0, 0];
  while (head < shortest && isSame(cells[head], current.cells[head])) {
    head++;
  }
  while (
    head + tail < shortest &&
    isSame(cells.at(-1 - tail), current.cells.at(-1 - tail))
  ) {
    tail++;
  }
  spliceCells(
    model,
    head,
    current.cells.length - head - tail,
    cells.slice(head, cells.length - tail)
  );
  const { kernelspec, language_info } = model.metadata;
  const metadata = { ...notebook.metadata, kernelspec, language_info };
  model.sharedModel.setMetadata(metadata as INotebookMetadata);
}

/** Replace `count` cells at `index`, as one step of the notebook's own undo. */
export function spliceCells(
  model: INotebookModel,
  index: number,
  count: number,
  cells: readonly ICell[]
): void {
  if (count === 0 && cells.length === 0) {
    return;
  }
  const shared = model.sharedModel;
  const staying = shared.cells.toSpliced(index, count);
  const ids = new Set<unknown>(staying.map(cell => cell.getId()));
  const copies = cells.map(({ id, ...cell }) => {
    const copy = ids.has(id) || !id ? cell : { ...cell, id };
    ids.add(id);
    return JSONExt.deepCopy(copy as PartialJSONValue) as SharedCell.Cell;
  });
  shared.transact(() => {
    shared.deleteCellRange(index, index + count);
    shared.insertCells(index, copies);
  });
}

/**
 * Mark a stored cell as trusted only where that trusts nothing new: its outputs are on
 * screen and trusted, or it has none and would merely spoil a wholly trusted notebook.
 */
export function inheritingTrust(
  model: INotebookModel,
  cell: ICell,
  current?: { index: number; cell: ICell }
): ICell {
  if (cell.cell_type !== 'code') {
    return cell;
  }
  const isOnScreen =
    current &&
    isTrustedCode(model, current.index) &&
    isSameJson(outputsOf(cell), outputsOf(current.cell));
  return isOnScreen || (!outputsOf(cell).length && isWhollyTrusted(model))
    ? trusting(cell)
    : cell;
}

function isWhollyTrusted(model: INotebookModel): boolean {
  const code = [...model.cells].filter(isCodeCellModel);
  return code.length > 0 && code.every(cell => cell.trusted);
}

function isTrustedCode(model: INotebookModel, index: number): boolean {
  const cell = model.cells.get(index);
  return isCodeCellModel(cell) && cell.trusted;
}

export function trusting(cell: ICell): ICell {
  return { ...cell, metadata: { ...cell.metadata, trusted: true } };
}
