import { Clipboard } from '@jupyterlab/apputils';
import type { ICellModel } from '@jupyterlab/cells';
import type { ICell } from '@jupyterlab/nbformat';
import { joinLines } from '../core/json';
import { sourceOf } from '../host/notebooks';
import { itemsOfCell } from './items';
import type { NotebookTrust } from './notebooktrust';

const CELLS_MIME = 'application/vnd.jupyter.cells';

/** Have cells that were copied within this page keep the trust that they had. */
export function trustPastedCells(
  cells: readonly ICellModel[],
  target: NotebookTrust,
  open: Iterable<NotebookTrust>
): void {
  const copied = (Clipboard.getInstance().getData(CELLS_MIME) ?? []) as ICell[];
  if (copied.length === 0 || copied.length !== cells.length) {
    return;
  }
  const others = [...open];
  const digests = cells
    .filter((cell, i) => sourceOf(cell) === joinLines(copied[i].source))
    .flatMap(itemsOfCell)
    .map(item => item.digest);
  target.add(digests.filter(digest => others.some(other => other.has(digest))));
}
