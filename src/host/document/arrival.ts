// Merges another version into an open notebook, and touches only what that changes.
import type { YCodeCell, YNotebook } from '@jupyter/ydoc';
import { isCodeCellModel, type ICellModel } from '@jupyterlab/cells';
import type { IOutput } from '@jupyterlab/nbformat';
import type { INotebookModel } from '@jupyterlab/notebook';
import { editsBetween } from '../../core/align/hunks';
import type { IMerge } from '../../core/align/merge/notebook';
import { mapVersions } from '../../core/align/merge/versions';
import { longestRise } from '../../core/align/sequence';
import { isSameJson, objectOf, type JsonObject } from '../../core/json';
import { cellsOf, metadataOf, outputsOf } from '../../core/notebook/cells';
import {
  differences,
  untrustedNotebook,
  type ICell
} from '../../core/notebook/value';
import { attachmentsOf, updateAttachments } from '../cellattachments';
import {
  inheritingTrust,
  snapshotOf,
  spliceCells,
  trusting
} from './modelcontent';
import {
  mergeIntoScreen,
  noteAuthorship,
  type IArrival
} from './screenconflicts';

/** The origin of these changes in Yjs. No undo manager tracks it, so Ctrl+Z leaves them alone. */
const ORIGIN = 'nbscribe:arrival';

const arriving = new WeakSet<INotebookModel>();

/** Whether the change that a model is telling of is made by `applyMerge`, and not by the user. */
export function isArriving(model: INotebookModel): boolean {
  return arriving.has(model);
}

/** `mergeIntoScreen`, after which outputs have the mark of trust that their own side gave them. */
export function mergeWithTrust(
  base: JsonObject,
  ours: JsonObject,
  theirs: JsonObject,
  amend?: (merge: IMerge) => IMerge
): IArrival {
  const trusted = new Set(
    [ours, theirs]
      .flatMap(cellsOf)
      .filter(cell => metadataOf(cell).trusted === true)
      .map(outputsOf)
  );
  const merge = mergeIntoScreen(
    mapVersions({ base, ours, theirs }, untrustedNotebook),
    amend
  );
  const cells = merge.notebook.cells.map(cell =>
    trusted.has(outputsOf(cell)) ? trusting(cell) : cell
  );
  return { ...merge, notebook: { ...merge.notebook, cells } };
}

/** Take back the change from `before` to `after`, and keep all that has happened since. */
export function takeBack(
  model: INotebookModel,
  before: JsonObject,
  after: JsonObject
): void {
  const screen = snapshotOf(model);
  applyMerge(model, screen.cells, mergeWithTrust(after, screen, before));
}

/**
 * Make the notebook on screen equal to a merge.
 *
 * @param ours The cells on screen, which were the merge's "ours".
 * @param edited A cell whose editor must stay, as those of running cells do.
 */
export function applyMerge(
  model: INotebookModel,
  ours: readonly ICell[],
  { notebook, sources, authorship }: IArrival,
  edited?: ICellModel
): void {
  const shared = model.sharedModel as YNotebook;
  const live = [...model.cells];
  const cells = notebook.cells.map(cell => inheritingTrust(model, cell));
  const origins = sources.map(({ ours: from }, at) =>
    ours[from ?? -1]?.cell_type === cells[at].cell_type ? from : undefined
  );
  const staying = inPlace(
    origins.filter(from => from !== undefined),
    from => live[from] === edited || isRunning(live[from])
  );
  const transact = (change: () => void): void =>
    shared.ydoc.transact(change, ORIGIN);

  noteAuthorship(model, authorship);
  arriving.add(model);
  try {
    // First, so that a cell which moves up finds its id free.
    for (let end = live.length; end > 0; end--) {
      let start = end;
      while (start > 0 && !staying.has(start - 1)) {
        start--;
      }
      transact(() => spliceCells(model, start, end - start, []));
      end = start;
    }
    let added: ICell[] = [];
    const addBefore = (at: number): void => {
      transact(() => spliceCells(model, at - added.length, 0, added));
      added = [];
    };
    origins.forEach((from, at) => {
      if (from === undefined || !staying.has(from)) {
        added.push(cells[at]);
        return;
      }
      addBefore(at);
      updateCell(live[from], ours[from], cells[at], transact);
    });
    addBefore(cells.length);
    transact(() => {
      updateMetadata(model, notebook.metadata);
      const minor = Number(notebook.nbformat_minor);
      // JupyterLab writes no format below 4.4.
      if (minor >= 4 && minor !== shared.nbformat_minor) {
        shared.nbformat_minor = minor;
      }
    });
    if (
      cells.some((cell, at) => bringsCommand(cell, ours[origins[at] ?? -1]))
    ) {
      const code = [...model.cells].find(isCodeCellModel);
      transact(() => code && setTrust(code, false));
    }
  } finally {
    arriving.delete(model);
  }
}

/** As many of `order` as can stay where they are. JupyterLab moves a cell by making it anew. */
function inPlace(
  order: readonly number[],
  mustStay: (index: number) => boolean
): Set<number> {
  const pins = longestRise(order.filter(mustStay));
  let next = 0;
  const fitting = order.filter(index => {
    if (index === pins[next]) {
      next++;
      return true;
    }
    return index > (pins[next - 1] ?? -1) && index < (pins[next] ?? Infinity);
  });
  return new Set(longestRise(fitting));
}

function updateCell(
  live: ICellModel,
  was: ICell,
  cell: ICell,
  transact: (change: () => void) => void
): void {
  const changed = differences(was, cell);
  if (changed.length === 0 && was.execution_count === cell.execution_count) {
    return;
  }
  const isIdle = isCodeCellModel(live) && !isRunning(live);
  if (isIdle) {
    // Or JupyterLab would mark the cell as edited since the run of its outputs.
    live.executionCount = null;
  }
  transact(() => {
    // From the end, so that the offsets hold. Small edits leave the cursor where it is.
    editsBetween(was.source, cell.source)
      .reverse()
      .forEach(({ start, end, text }) =>
        live.sharedModel.updateSource(start, end, text)
      );
    updateMetadata(live, cell.metadata);
    if (changed.includes('attachments')) {
      const gone = Object.keys(attachmentsOf(live)).map(key => [key]);
      updateAttachments(live, {
        ...Object.fromEntries(gone),
        ...objectOf(cell.attachments)
      });
    }
  });
  if (!isIdle) {
    return;
  }
  const shared = live.sharedModel as YCodeCell;
  const outputs = outputsOf(cell) as IOutput[];
  if (changed.includes('outputs')) {
    // In steps, so that no output is ever drawn with the trust of another.
    transact(() => shared.setOutputs([]));
    if (outputs.length > 0) {
      setTrust(live, cell.metadata.trusted === true);
      transact(() => shared.setOutputs(outputs));
    }
  }
  live.executionCount = Number(cell.execution_count) || null;
}

function updateMetadata(
  owner: INotebookModel | ICellModel,
  metadata: JsonObject
): void {
  const current: JsonObject = owner.metadata;
  for (const key of Object.keys({ ...current, ...metadata })) {
    if (key !== 'trusted' && !isSameJson(current[key], metadata[key])) {
      owner.setMetadata(key, metadata[key]);
    }
  }
}

function setTrust(cell: ICellModel, isTrusted: boolean): void {
  cell.trusted = isTrusted;
  // The setter leaves the mark behind, and the server would sign on the strength of it.
  cell.setMetadata('trusted', isTrusted || undefined);
}

/** JupyterLab lets markdown run commands on a click for as long as all code cells are trusted. */
function bringsCommand(cell: ICell, was?: ICell): boolean {
  return cell.source !== was?.source && /data-commandlinker/i.test(cell.source);
}

function isRunning(cell: ICellModel): boolean {
  return isCodeCellModel(cell) && cell.executionState === 'running';
}
