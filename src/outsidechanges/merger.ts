import type { ICellModel } from '@jupyterlab/cells';
import type { INotebookModel } from '@jupyterlab/notebook';
import type { IMerge } from '../core/align/merge/notebook';
import { isSameJson } from '../core/json';
import { isOutput, outputsOf } from '../core/notebook/cells';
import { untrustedNotebook, type INotebook } from '../core/notebook/value';
import { applyMerge, mergeWithTrust } from '../host/document/arrival';
import type { FileVersion } from '../host/document/fileversion';
import { snapshotOf } from '../host/document/modelcontent';

const CELL_TYPES = ['code', 'markdown', 'raw'];

/** A merge of the screen as it is at this moment. The next keystroke outdates it. */
export interface IPlan {
  readonly screen: INotebook;
  readonly merge: IMerge;
  apply(edited?: ICellModel): void;
}

/** The sources from which a merge made a cell's conflict markers. */
interface IDispute {
  readonly marked: string;
  readonly mine: string;
  readonly base: string;
  /** The cell's index in the version that brought the conflict. */
  readonly index: number;
}

/**
 * `next` as the screen should show it. What scrubbing keeps out of the file is nobody's
 * deletion, so it carries over from `last`, also where no store has it.
 *
 * @throws If JupyterLab could not show it.
 */
export function arrived(last: FileVersion, next: FileVersion): FileVersion {
  const { cells } = untrustedNotebook(next.shown);
  if (
    !cells.every(
      cell =>
        CELL_TYPES.includes(cell.cell_type) && outputsOf(cell).every(isOutput)
    )
  ) {
    throw new Error('One of its cells is malformed.');
  }
  if (isSameJson(last.stored, last.shown)) {
    return next;
  }
  const withheld = untrustedNotebook(last.shown);
  const { notebook } = mergeWithTrust(last.stored, next.shown, withheld);
  return next.showing(notebook);
}

/** Merges one version of a file after another into its open notebook. */
export class Merger {
  constructor(model: INotebookModel) {
    this._model = model;
  }

  plan(last: FileVersion, next: FileVersion): IPlan {
    const model = this._model;
    const screen = snapshotOf(model);
    const base = untrustedNotebook(last.shown);
    const ours = { ...screen, cells: [...screen.cells] };
    // A conflict that is still open is made anew, or each write would nest one more in it.
    [...model.cells].forEach((cell, at) => {
      const dispute = this._disputes.get(cell);
      if (last === this._last && dispute?.marked === ours.cells[at].source) {
        const { index } = dispute;
        ours.cells[at] = { ...ours.cells[at], source: dispute.mine };
        base.cells[index] = { ...base.cells[index], source: dispute.base };
      }
    });
    const merge = mergeWithTrust(base, ours, next.shown);
    const apply = (edited?: ICellModel): void => {
      applyMerge(model, screen.cells, merge, edited);
      this._last = next;
      this._disputes = new WeakMap();
      merge.sources.forEach((from, at) => {
        const [mine, was] = [
          ours.cells[from.ours ?? -1],
          base.cells[from.base ?? -1]
        ];
        if (from.conflicts > 0 && mine && was && from.theirs !== undefined) {
          this._disputes.set(model.cells.get(at), {
            marked: merge.notebook.cells[at].source,
            mine: mine.source,
            base: was.source,
            index: from.theirs
          });
        }
      });
    };
    return { screen, merge, apply };
  }

  private _disputes = new WeakMap<ICellModel, IDispute>();
  private _last?: FileVersion;
  private _model: INotebookModel;
}
