// What the panel lists.
import type { ICellModel } from '@jupyterlab/cells';
import type { INotebookModel } from '@jupyterlab/notebook';
import { valueText } from '../core/align/changes';
import {
  fileOf,
  isEntry,
  sizeOf,
  type IFile
} from '../core/attachments/content';
import { nameOf } from '../core/attachments/names';
import { isStoredValue, readValue } from '../core/expressions/storedvalue';
import { attachmentsOf } from '../host/cellattachments';
import { sourceOf } from '../host/notebooks';
import { embeddedData } from './embedded';
import { ANY_TYPE } from '../host/download';

export interface IItem {
  readonly kind: 'file' | 'value' | 'data';
  /** `null` for embedded data, which belongs to the whole notebook. */
  readonly cell: ICellModel | null;
  readonly cellIndex: number;
  readonly key: string;
  readonly name: string;
  /** `null` if it is damaged. */
  readonly file: IFile | null;
  readonly size: number;
  /** What a stored value says, if that is plain text or an error. */
  readonly text?: string;
  /** Whether JupyterLab drops it at the next save. */
  readonly isUnlinked: boolean;
}

type Measured = Pick<IItem, 'file' | 'size' | 'text'>;

/** More than the panel has room for. */
const MAX_TEXT_LENGTH = 500;

/** The forms in which a value is listed and downloaded, best first. */
const VALUE_EXTENSIONS = new Map([
  ['image/png', 'png'],
  ['image/jpeg', 'jpg'],
  ['image/gif', 'gif'],
  ['image/webp', 'webp'],
  ['image/svg+xml', 'svg'],
  ['text/html', 'html'],
  ['text/markdown', 'md'],
  ['text/latex', 'tex'],
  ['text/plain', 'txt'],
  ['application/json', 'json']
]);
const DATA_TYPES = {
  bytes: ANY_TYPE,
  text: 'text/plain',
  json: 'application/json'
};

/** The items of one cell, or of the whole notebook, largest first. */
export function listItems(model: INotebookModel, only?: ICellModel): IItem[] {
  const items = [...model.cells].flatMap((cell, index) =>
    !only || cell === only ? itemsOfCell(cell, index) : []
  );
  if (!only) {
    items.push(...itemsOfData(model));
  }
  return items.sort((a, b) => b.size - a.size);
}

/** The name under which an item is downloaded. */
export function fileName({ kind, name, file }: IItem): string {
  if (kind !== 'value') {
    return name.split(/[/\\]/).at(-1) || name;
  }
  const words = name.match(/[\p{L}\p{N}_]+/gu) ?? ['value'];
  const extension = VALUE_EXTENSIONS.get(file?.mimeType ?? '');
  return `${words.join('-').slice(0, 60)}.${extension}`;
}

function itemsOfCell(cell: ICellModel, cellIndex: number): IItem[] {
  return Object.entries(attachmentsOf(cell)).map(([key, attachment]) => ({
    ...(isStoredValue(attachment)
      ? { kind: 'value', name: key }
      : { kind: 'file', name: nameOf(key) }),
    ...measure(attachment),
    cell,
    cellIndex,
    key,
    isUnlinked: cell.type === 'markdown' && !sourceOf(cell).includes(key)
  }));
}

function itemsOfData(model: INotebookModel): IItem[] {
  return Object.entries(embeddedData(model)).map(([key, entry]) => ({
    kind: 'data',
    cell: null,
    cellIndex: -1,
    key,
    name: key,
    file: isEntry(entry) ? { mimeType: DATA_TYPES[entry.type], entry } : null,
    size: isEntry(entry) ? sizeOf(entry) : 0,
    isUnlinked: false
  }));
}

const measured = new WeakMap<object, Measured>();

function measure(attachment: unknown): Measured {
  if (typeof attachment !== 'object' || attachment === null) {
    return { file: null, size: 0 };
  }
  let result = measured.get(attachment);
  if (!result) {
    const file = isStoredValue(attachment)
      ? fileOfValue(attachment)
      : fileOf(attachment);
    const text = isStoredValue(attachment)
      ? valueText(attachment)?.slice(0, MAX_TEXT_LENGTH)
      : undefined;
    result = { file, size: file ? sizeOf(file.entry) : 0, text };
    measured.set(attachment, result);
  }
  return result;
}

/** A value in its richest common form, or else as it is stored. */
function fileOfValue(attachment: unknown): IFile {
  const value = readValue(attachment);
  const displays = value && 'displays' in value ? value.displays : [];
  const [display] = displays.length === 1 ? displays : [];
  const mimeType = [...VALUE_EXTENSIONS.keys()].find(
    type => typeof display?.data[type] === 'string'
  );
  if (!mimeType) {
    const content = JSON.stringify(attachment, null, 1);
    return { mimeType: 'application/json', entry: { type: 'json', content } };
  }
  const type = /^image\/(?!svg)/.test(mimeType) ? 'bytes' : 'text';
  return { mimeType, entry: { type, content: String(display.data[mimeType]) } };
}
