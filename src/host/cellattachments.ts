import type { ISharedAttachmentsCell } from '@jupyter/ydoc';
import type { ICellModel } from '@jupyterlab/cells';
import type { IAttachments } from '@jupyterlab/nbformat';
import type { JsonObject } from '../core/json';

const NONE = Object.freeze({});

/** A cell's attachments, not copied: never change them. Code cells have none. */
export function attachmentsOf(cell: ICellModel): Readonly<JsonObject> {
  const shared = cell.sharedModel as ISharedAttachmentsCell;
  return (cell.type !== 'code' && shared.getAttachments()) || NONE;
}

/** Set several attachments in one change; `undefined` removes one. */
export function updateAttachments(cell: ICellModel, changes: JsonObject): void {
  if (Object.keys(changes).length === 0) {
    return;
  }
  const entries = Object.entries({ ...attachmentsOf(cell), ...changes }).filter(
    ([, attachment]) => attachment !== undefined
  );
  (cell.sharedModel as ISharedAttachmentsCell).setAttachments(
    entries.length > 0
      ? (Object.fromEntries(entries) as IAttachments)
      : undefined
  );
}
