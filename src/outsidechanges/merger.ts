import type { ICellModel } from '@jupyterlab/cells';
import type { INotebookModel } from '@jupyterlab/notebook';
import { findConflicts, type IConflict } from '../core/align/conflicts';
import { mergeCell } from '../core/align/merge/cell';
import type { IMerge } from '../core/align/merge/notebook';
import { wantedBy } from '../core/align/merge/rows';
import { isSameJson } from '../core/json';
import { cellsOf, isOutput, outputsOf } from '../core/notebook/cells';
import {
  untrustedCell,
  untrustedNotebook,
  type ICell,
  type INotebook
} from '../core/notebook/value';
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

/** What a merge made a cell's conflict markers from. */
interface IDispute {
  readonly marked: string;
  /** The cell's index in the version that brought the conflict. */
  readonly index: number;
  /** The source on screen, if the screen had the cell. */
  readonly mine?: string;
  /** The source that both had edited, unless the conflict is about any difference. */
  readonly base?: string;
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
    const shown = untrustedNotebook(last.shown);
    const bases: (ICell | undefined)[] = [...shown.cells];
    const ours = { ...screen, cells: [...screen.cells] };
    const offers = new Map<number, IConflict>();
    // A conflict that is still open is made anew, or each write would nest one more in it.
    [...model.cells].forEach((cell, at) => {
      const dispute = this._disputes.get(cell);
      if (last !== this._last || dispute?.marked !== ours.cells[at].source) {
        return;
      }
      const { marked, index, mine, base } = dispute;
      const was = shown.cells[index];
      ours.cells[at] = { ...ours.cells[at], source: mine ?? was.source };
      if (mine === undefined) {
        offers.set(at, findConflicts(marked, cell.type)[0]);
      } else {
        bases[index] = base === undefined ? base : { ...was, source: base };
      }
    });
    const base = { ...shown, cells: bases.filter(cell => cell !== undefined) };
    const merge = mergeWithTrust(base, ours, next.shown, it =>
      withOffers(it, offers)
    );
    const apply = (edited?: ICellModel): void => {
      applyMerge(model, screen.cells, merge, edited);
      this._last = next;
      this._disputes = new WeakMap();
      const theirs = cellsOf(next.shown);
      merge.sources.forEach((from, at) => {
        if (from.conflicts === 0 || from.theirs === undefined) {
          return;
        }
        const own = from.ours ?? -1;
        const mine = offers.has(own) ? undefined : ours.cells[own];
        const was = base.cells[from.base ?? -1];
        const clashes =
          mine &&
          was &&
          mergeCell({
            base: was,
            ours: mine,
            theirs: untrustedCell(theirs[from.theirs])
          }).conflicts > 0;
        this._disputes.set(model.cells.get(at), {
          marked: merge.notebook.cells[at].source,
          index: from.theirs,
          mine: mine?.source,
          base: clashes ? was.source : undefined
        });
      });
    };
    return { screen, merge, apply };
  }

  private _disputes = new WeakMap<ICellModel, IDispute>();
  private _last?: FileVersion;
  private _model: INotebookModel;
}

/**
 * A merge in which the cells that only the file wanted are conflicts again.
 *
 * @param offers Their conflicts, by the cell's index on screen.
 */
function withOffers(
  merge: IMerge,
  offers: ReadonlyMap<number, IConflict>
): IMerge {
  const sources = [...merge.sources];
  let { conflicts } = merge;
  const cells = merge.notebook.cells.map((cell, at) => {
    const offer = offers.get(sources[at].ours ?? -1);
    if (!offer || sources[at].conflicts > 0) {
      return cell;
    }
    sources[at] = { ...sources[at], conflicts: 1 };
    conflicts++;
    return wantedBy('theirs', cell, offer.notes);
  });
  return { notebook: { ...merge.notebook, cells }, sources, conflicts };
}
