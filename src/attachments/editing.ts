// Adding, renaming and removing attachments, links and all. Each is one step to undo.
import type { YNotebook } from '@jupyter/ydoc';
import { MarkdownCell, type ICellModel } from '@jupyterlab/cells';
import type { IAttachments } from '@jupyterlab/nbformat';
import type { NotebookPanel } from '@jupyterlab/notebook';
import { imageRendererFactory } from '@jupyterlab/rendermime';
import type { TranslationBundle } from '@jupyterlab/translation';
import { fileOf } from '../core/attachments/content';
import { findLinks, linkTo, relink, unlink } from '../core/attachments/links';
import {
  freeKey,
  keyOf,
  MAX_KEY_LENGTH,
  nameOf
} from '../core/attachments/names';
import { isSameJson, type JsonObject } from '../core/json';
import { isStoredValue } from '../core/expressions/storedvalue';
import { attachmentsOf } from '../host/cellattachments';
import { sourceOf } from '../host/notebooks';
import { editUndoably } from './celledit';

/** An attachment with its key. */
export type Keyed = readonly [key: string, attachment: unknown];

/** Whether JupyterLab shows an attachment of this type in a markdown cell. */
export function isShownImage(mimeType: string | undefined): boolean {
  return imageRendererFactory.mimeTypes.includes(mimeType ?? '');
}

export function isEditable(cell: ICellModel): boolean {
  return cell.getMetadata('editable') !== false;
}

/** A cell's attachments other than stored values. */
export function filesOf(cell: ICellModel): Keyed[] {
  return Object.entries(attachmentsOf(cell)).filter(
    ([, attachment]) => !isStoredValue(attachment)
  );
}

/** The key for a name. @throws If no attachment can have that name. */
export function checkedKey(name: string, trans: TranslationBundle): string {
  const key = keyOf(name);
  // JupyterLab loses a key "__proto__" when it copies attachments.
  if (/^\.{0,2}$|[/\\\p{Cc}]|^__proto__$/u.test(name)) {
    throw new Error(
      trans.__(
        '"%1" is not a file name. Give one without slashes or control characters.',
        name
      )
    );
  }
  if (key.length > MAX_KEY_LENGTH) {
    throw new Error(
      trans.__(
        'The name "%1" is too long: as a link it has %2 characters, and the limit is %3.',
        name,
        key.length,
        MAX_KEY_LENGTH
      )
    );
  }
  return key;
}

/**
 * Attach files to a cell and link them: at the cursor if it is being edited, or else at
 * its end. Below a cell that cannot take them, they get a new cell.
 */
export function addFiles(
  { content, context }: NotebookPanel,
  cell: ICellModel,
  files: readonly Keyed[],
  place: 'cursor' | 'end' | 'below' = 'cursor'
): void {
  const index = [...context.model.cells].indexOf(cell);
  if (place === 'below' || cell.type !== 'markdown' || !isEditable(cell)) {
    const { links, attachments } = linkUp('', {}, files);
    const { undoManager } = context.model.sharedModel as YNotebook;
    undoManager.stopCapturing();
    context.model.sharedModel.insertCell(index + 1, {
      cell_type: 'markdown',
      source: links,
      attachments: attachments as IAttachments
    });
    undoManager.stopCapturing();
    content.deselectAll();
    content.activeCellIndex = index + 1;
    return;
  }
  const source = sourceOf(cell);
  const { links, attachments } = linkUp(source, attachmentsOf(cell), files);
  const widget = content.widgets[index];
  const editor =
    place === 'cursor' && widget instanceof MarkdownCell && !widget.rendered
      ? widget.editor
      : null;
  const start = editor?.getOffsetAt(editor.getCursorPosition());
  const gap = /^$|\n\n$/.test(source) ? '' : /\n$/.test(source) ? '\n' : '\n\n';
  const edit =
    start === undefined
      ? { start: source.length, end: source.length, text: gap + links }
      : { start, end: start, text: links };
  editUndoably([{ cell, text: links ? [edit] : [], attachments }]);
  const end = editor?.getPositionAt(edit.start + links.length);
  if (end) {
    editor?.setCursorPosition(end);
  }
}

/** Remove attachments from cells of one notebook, with the links to them. */
export function removeAttachments(
  targets: readonly { cell: ICellModel; keys: readonly string[] }[]
): void {
  editUndoably(
    targets.map(({ cell, keys }) => {
      const source = sourceOf(cell);
      return {
        cell,
        text: findLinks(source, Object.keys(attachmentsOf(cell)))
          .filter(link => keys.includes(link.key))
          .flatMap(link => unlink(source, link)),
        attachments: Object.fromEntries(keys.map(key => [key, undefined]))
      };
    })
  );
}

/** Rename an attachment and its links. @throws If the name is taken or not allowed. */
export function renameAttachment(
  cell: ICellModel,
  oldKey: string,
  name: string,
  trans: TranslationBundle
): void {
  if (name === nameOf(oldKey)) {
    return;
  }
  const key = checkedKey(name, trans);
  const present = attachmentsOf(cell);
  const keys = Object.keys(present);
  if (keys.some(other => other === key || nameOf(other) === name)) {
    throw new Error(
      trans.__('This cell already has an attachment named "%1".', name)
    );
  }
  const source = sourceOf(cell);
  const text = findLinks(source, keys)
    .filter(link => link.key === oldKey)
    .flatMap(link => relink(source, link, key));
  // JupyterLab kept it for a mere mention of its key, and would drop it at the next save.
  if (text.length === 0 && source.includes(oldKey)) {
    const start = source.indexOf(oldKey);
    text.push({ start, end: start + oldKey.length, text: key });
  }
  const attachments = { [oldKey]: undefined, [key]: present[oldKey] };
  editUndoably([{ cell, text, attachments }]);
}

/** Keys for new files that spare those present, and the links that are still wanting. */
function linkUp(
  source: string,
  present: Readonly<JsonObject>,
  files: readonly Keyed[]
): { links: string; attachments: JsonObject } {
  const all = new Map(Object.entries(present));
  const added = new Map<string, unknown>();
  const broken = findLinks(source, [...all.keys()])
    .map(link => link.key)
    .filter(key => !all.has(key));
  const links = new Set<string>();
  for (const [wanted, file] of files) {
    const key = freeKey(
      broken.includes(wanted) ? wanted : keyOf(nameOf(wanted)),
      key => all.has(key) && !isSameJson(all.get(key), file)
    );
    all.set(key, file);
    added.set(key, file);
    if (!broken.includes(key)) {
      links.add(linkTo(key, isShownImage(fileOf(file)?.mimeType)));
    }
  }
  return {
    links: [...links].join('\n\n'),
    attachments: Object.fromEntries(added)
  };
}
