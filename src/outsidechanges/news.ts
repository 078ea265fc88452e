import type { ICellModel } from '@jupyterlab/cells';
import type { INotebookModel } from '@jupyterlab/notebook';
import { changedSettings } from '../core/align/changes';
import { compareCells, isUnchanged, type IRow } from '../core/align/compare';
import { untrustedNotebook, type INotebook } from '../core/notebook/value';
import { mergeWithTrust } from '../host/document/arrival';

/** All that a run of changes on disk has done to the screen. One notice tells of it. */
export interface INews {
  /** The screen as it would be without them, with its marks of trust. */
  readonly before: INotebook;
  /** The screen just after the last of them. */
  readonly after: INotebook;
  /** How many cells were added, removed, moved or edited. */
  readonly count: number;
  /** Those of them that are on screen. */
  readonly cells: ReadonlySet<ICellModel>;
}

/** The cells that differ for a reader; `null` if neither they nor the notebook's settings do. */
export function changedRows(
  before: INotebook,
  after: INotebook
): IRow[] | null {
  const rows = compareCells(
    untrustedNotebook(before).cells,
    untrustedNotebook(after).cells
  ).filter(row => !isUnchanged(row));
  return rows.length > 0 || changedSettings(before, after).length > 0
    ? rows
    : null;
}

/** `earlier`, plus the change that has just turned `screen` into `after`, which `model` shows. */
export function addNews(
  earlier: INews | null,
  screen: INotebook,
  after: INotebook,
  model: INotebookModel
): INews | null {
  // What the user did between two changes is no part of them.
  const before = earlier
    ? mergeWithTrust(earlier.after, screen, earlier.before).notebook
    : screen;
  const rows = changedRows(before, after);
  const cells = (rows ?? []).flatMap(({ current }) =>
    current ? model.cells.get(current.index) : []
  );
  return rows && { before, after, count: rows.length, cells: new Set(cells) };
}
