import type { YNotebook } from '@jupyter/ydoc';
import { Notification } from '@jupyterlab/apputils';
import type { ICellModel } from '@jupyterlab/cells';
import type { TranslationBundle } from '@jupyterlab/translation';
import type { IDisposable } from '@lumino/disposable';
import { Signal } from '@lumino/signaling';
import { findLinks, SCHEME } from '../core/attachments/links';
import { shareOut } from '../core/attachments/regroup';
import { isSameJson, type JsonObject } from '../core/json';
import { isStoredValue } from '../core/expressions/storedvalue';
import { attachmentsOf, updateAttachments } from '../host/cellattachments';
import { isArriving } from '../host/document/arrival';
import {
  cellsEdited,
  type ICellsEdit,
  type ICellSnapshot,
  type IRegrouping
} from '../host/editwatcher';
import { sourceOf, type NotebookContext } from '../host/notebooks';
import { editQuietly } from './celledit';

/**
 * Keeps attachments with their links, which JupyterLab does not.
 *
 * It remembers what each cell has held, and gives a file back when a link to it appears:
 * by an undo, a paste, a change of type, a split or a merge.
 */
export class AttachmentKeeper implements IDisposable {
  constructor(context: NotebookContext, trans: TranslationBundle) {
    this._context = context;
    this._trans = trans;
    cellsEdited(context.model).connect(this._onEdited, this);
    context.saveState.connect(this._onSaveState, this);
    const { ydoc } = context.model.sharedModel as YNotebook;
    ydoc.on('afterTransaction', ({ local }) => {
      if ((!local || isArriving(context.model)) && !this._isRemote) {
        this._isRemote = true;
        queueMicrotask(() => (this._isRemote = false));
      }
    });
  }

  get isDisposed(): boolean {
    return this._isDisposed;
  }

  dispose(): void {
    this._isDisposed = true;
    this._held.clear();
    this._cut.clear();
    Signal.clearData(this);
  }

  private _onEdited(_: unknown, edit: ICellsEdit): void {
    const successors = successorsIn(edit);
    edit.before.forEach(was => this._remember(was, successors.get(was)));
    // Whoever made the edit has mended it; two renames of a link would garble it.
    if (this._isRemote) {
      return;
    }
    if (edit.regrouping) {
      this._regroup(edit.regrouping);
      return;
    }
    const before = new Map([...successors].map(([was, now]) => [now, was]));
    for (const cell of edit.after) {
      if (cell.type !== 'code') {
        this._restore(cell, before.get(cell));
      }
    }
  }

  private _remember(was: ICellSnapshot, now: ICellModel | undefined): void {
    const source = now ? sourceOf(now) : '';
    if (now && now.id !== was.id) {
      this._held.set(now.id, this._heldBy(was.id));
    }
    for (const [key, attachment] of Object.entries(was.attachments)) {
      if (!isStoredValue(attachment)) {
        this._heldBy(was.id).set(key, attachment);
        if (was.source.includes(key) && !source.includes(key)) {
          this._cut.set(key, attachment);
        }
      } else if (now?.type === 'code') {
        this._heldBy(was.id).set(key, attachment);
      }
    }
  }

  private _restore(cell: ICellModel, was: ICellSnapshot | undefined): void {
    const source = sourceOf(cell);
    const held = this._held.get(cell.id);
    const present = attachmentsOf(cell);
    const restored = new Map<string, unknown>();
    if (was?.type === 'code') {
      for (const [key, attachment] of held ?? []) {
        if (source.includes(key)) {
          restored.set(key, attachment);
        }
        // A value that is cleared later must stay so.
        if (isStoredValue(attachment)) {
          held?.delete(key);
        }
      }
    }
    if (source.includes(SCHEME)) {
      const keys = [...(held?.keys() ?? []), ...this._cut.keys()];
      const old = was && was.type !== 'code' ? findLinks(was.source, keys) : [];
      const oldKeys = new Set(old.map(link => link.key));
      for (const { key } of findLinks(source, keys)) {
        if (!oldKeys.has(key) && !Object.hasOwn(present, key)) {
          // A cell that comes whole, as from the file, borrows nothing.
          restored.set(key, held?.get(key) ?? (was && this._borrow(key)));
        }
      }
    }
    const changes = [...restored].filter(
      ([key, file]) => file !== undefined && !Object.hasOwn(present, key)
    );
    updateAttachments(cell, Object.fromEntries(changes));
  }

  /** The file of a link that was cut or copied from another cell, unless that is in doubt. */
  private _borrow(key: string): unknown {
    const files = [...this._context.model.cells]
      .map(attachmentsOf)
      .filter(attachments => Object.hasOwn(attachments, key))
      .map(attachments => attachments[key]);
    const isClear = files.every(file => isSameJson(file, files[0]));
    return this._cut.get(key) ?? (isClear ? files[0] : undefined);
  }

  private _regroup({ before, after }: IRegrouping): void {
    const donors = before.map(({ id, type, source, attachments }) => ({
      source,
      attachments:
        type === 'code'
          ? Object.fromEntries(this._held.get(id) ?? [])
          : attachments
    }));
    const shares = shareOut(donors, after.map(sourceOf));
    const moved = new Set(shares.flatMap(({ files }) => [...files.keys()]));
    after.forEach((cell, index) => {
      const { files, edits } = shares[index];
      if (cell.type === 'code') {
        files.forEach((file, key) => this._heldBy(cell.id).set(key, file));
      }
      const attachments =
        cell.type === 'code' ? {} : changesFor(cell, files, moved);
      editQuietly({ cell, text: edits, attachments });
    });
  }

  private _onSaveState(_: unknown, state: string): void {
    if (state !== 'completed') {
      return;
    }
    [...this._context.model.cells].forEach((cell, index) => {
      const held = cell.type === 'code' && this._held.get(cell.id);
      if (
        held &&
        !this._warned.has(cell) &&
        findLinks(sourceOf(cell), [...held.keys()]).some(({ key }) =>
          held.has(key)
        )
      ) {
        this._warned.add(cell);
        Notification.warning(
          this._trans.__(
            'Cell %1 is a code cell, so its attachments were not saved. Change it back to Markdown before closing the notebook.',
            index + 1
          ),
          { autoClose: false }
        );
      }
    });
  }

  private _heldBy(id: string): Map<string, unknown> {
    const held = this._held.get(id) ?? new Map<string, unknown>();
    this._held.set(id, held);
    return held;
  }

  private _context: NotebookContext;
  /** By key, the file whose link last left a cell. */
  private _cut = new Map<string, unknown>();
  /** By cell id and key, what each cell last held. */
  private _held = new Map<string, Map<string, unknown>>();
  private _isDisposed = false;
  private _isRemote = false;
  private _trans: TranslationBundle;
  private _warned = new WeakSet<ICellModel>();
}

/** What has become of each cell of an edit, unless it is gone. */
function successorsIn(edit: ICellsEdit): Map<ICellSnapshot, ICellModel> {
  if (edit.before.length === 0) {
    return new Map();
  }
  const byId = new Map(edit.after.map(cell => [cell.id, cell]));
  const oldIds = new Set(edit.before.map(was => was.id));
  const added = edit.after.filter(cell => !oldIds.has(cell.id));
  // In JupyterLab 4.4, a change of type also changes the id.
  const retyped = ({ type, source }: ICellSnapshot): ICellModel | undefined => {
    const at = added.findIndex(
      cell => cell.type !== type && sourceOf(cell) === source
    );
    return at < 0 ? undefined : added.splice(at, 1)[0];
  };
  return new Map(
    edit.before.flatMap(was => {
      const now = byId.get(was.id) ?? retyped(was);
      return now ? [[was, now] as const] : [];
    })
  );
}

/** What gives a cell its share of the files, and rids it of those that went elsewhere. */
function changesFor(
  cell: ICellModel,
  files: ReadonlyMap<string, unknown>,
  moved: ReadonlySet<string>
): JsonObject {
  const present = attachmentsOf(cell);
  return Object.fromEntries([
    ...Object.keys(present)
      .filter(key => moved.has(key) && !files.has(key))
      .map(key => [key, undefined]),
    ...[...files].filter(([key, file]) => !isSameJson(present[key], file))
  ]);
}
