// Changes to a cell's links and attachments together.
import type { YCellType } from '@jupyter/ydoc';
import type { ICellModel } from '@jupyterlab/cells';
import { inOrder, type ITextEdit } from '../core/attachments/links';
import type { JsonObject } from '../core/json';
import { updateAttachments } from '../host/cellattachments';

type UndoManager = NonNullable<YCellType['undoManager']>;
type UndoStep = UndoManager['undoStack'][number];

export interface ICellEdit {
  readonly cell: ICellModel;
  readonly text: readonly ITextEdit[];
  /** `undefined` removes an attachment. */
  readonly attachments: JsonObject;
}

const ON_UNDO = Symbol('nbscribe: forget the same step in other histories');

/**
 * Make edits in one notebook as one step, which both Undo in the cell and Undo Cell
 * Operation take back.
 *
 * The transaction's origin is the notebook's undo manager. Yjs records such a change, and
 * trust does not take it for the user's writing: removing a link from between two `<` must
 * not approve the expression that appears.
 */
export function editUndoably(edits: readonly ICellEdit[]): void {
  const cells = edits.map(({ cell }) => cell.sharedModel as YCellType);
  const notebook = cells[0]?.notebook;
  if (!notebook) {
    return;
  }
  const origin = notebook.undoManager;
  // One cell's history could take back only its own part of a wider step.
  const own = cells.length === 1 ? cells[0].undoManager : null;
  const managers = own && own !== origin ? [origin, own] : [origin];
  const heights = managers.map(manager => manager.undoStack.length);
  for (const manager of managers) {
    manager.stopCapturing();
    manager.addTrackedOrigin(origin);
  }
  try {
    notebook.ydoc.transact(() => edits.forEach(apply), origin);
  } finally {
    managers.forEach(manager => manager.stopCapturing());
    managers[1]?.removeTrackedOrigin(origin);
  }
  const [first, second] = managers.map((each, i) => each.undoStack[heights[i]]);
  if (first && second) {
    forgetOnUndo(managers[0], first, managers[1], second);
    forgetOnUndo(managers[1], second, managers[0], first);
  }
}

/** Make an edit that completes another, and so is no step of its own to undo. */
export function editQuietly(edit: ICellEdit): void {
  edit.cell.sharedModel.transact(() => apply(edit), false);
}

function apply({ cell, text, attachments }: ICellEdit): void {
  for (const edit of inOrder(text)) {
    cell.sharedModel.updateSource(edit.start, edit.end, edit.text);
  }
  updateAttachments(cell, attachments);
}

/** Undoing a step a second time, from the other history, could delete text. */
function forgetOnUndo(
  manager: UndoManager,
  step: UndoStep,
  other: UndoManager,
  twin: UndoStep
): void {
  step.meta.set(ON_UNDO, () => {
    other.undoStack = other.undoStack.filter(item => item !== twin);
  });
  manager.on('stack-item-popped', onUndone);
}

function onUndone({ stackItem }: { stackItem: UndoStep }): void {
  (stackItem.meta.get(ON_UNDO) as (() => void) | undefined)?.();
}
