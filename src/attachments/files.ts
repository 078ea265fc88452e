// Files on their way between the user's disk and a cell.
import { Notification, showErrorMessage } from '@jupyterlab/apputils';
import type { ICellModel } from '@jupyterlab/cells';
import type { NotebookPanel } from '@jupyterlab/notebook';
import type { TranslationBundle } from '@jupyterlab/translation';
import { bytesOf, type IEntry } from '../core/attachments/content';
import { ANY_TYPE, saveToDisk } from '../host/download';
import { formatSize, MEGABYTE } from '../host/format';
import { addFiles, checkedKey, type Keyed } from './editing';

/** Above this, a file shows progress and a warning. */
export const LARGE_SIZE = 2 * MEGABYTE;
/** Above this, a file is refused. nbscribe/embedded/api.py has the same limit. */
const MAX_SIZE = 25 * MEGABYTE;

/** A file that is not on the user's own disk. */
export interface IRemoteFile extends Pick<File, 'name' | 'size' | 'type'> {
  fetchBase64(): Promise<string>;
}

/** Ask for files of these types, or of any. Cancelling gives none. */
export function chooseFiles(types: readonly string[] = []): Promise<File[]> {
  const input = document.createElement('input');
  input.type = 'file';
  input.multiple = true;
  input.accept = types.join();
  return new Promise(resolve => {
    input.onchange = input.oncancel = () => resolve([...(input.files ?? [])]);
    input.click();
  });
}

/** Attach the files that can be, and say what is wrong with the others. */
export async function attachFiles(
  panel: NotebookPanel,
  { id }: Pick<ICellModel, 'id'>,
  files: readonly (File | IRemoteFile)[],
  trans: TranslationBundle
): Promise<void> {
  const read: Keyed[] = [];
  const problems: string[] = [];
  for (const file of files) {
    try {
      const key = checkedKey(file.name, trans);
      read.push([key, { [file.type || ANY_TYPE]: await load(file, trans) }]);
    } catch (error) {
      problems.push((error as Error).message);
    }
  }
  if (read.length > 0 && !panel.isDisposed) {
    // The cell may have been moved or deleted meanwhile.
    const cell =
      [...panel.context.model.cells].find(cell => cell.id === id) ??
      panel.content.activeCell?.model;
    if (cell) {
      addFiles(panel, cell, read);
    }
  }
  if (problems.length > 0) {
    await showErrorMessage(trans.__('Cannot Attach File'), problems.join(' '));
  }
}

/** Save a file to the user's disk. Whatever its type, the browser never opens it. */
export async function download(
  name: string,
  entry: IEntry | undefined,
  trans: TranslationBundle
): Promise<void> {
  let bytes;
  try {
    bytes = entry && bytesOf(entry);
  } catch {
    // Reported below.
  }
  if (!bytes) {
    return showErrorMessage(
      trans.__('Cannot Download'),
      trans.__('"%1" is missing from the notebook, or damaged.', name)
    );
  }
  saveToDisk(name, bytes);
}

/** A file's content in base64. */
async function load(
  file: File | IRemoteFile,
  trans: TranslationBundle
): Promise<string> {
  const size = formatSize(file.size);
  if (file.size > MAX_SIZE) {
    throw new Error(
      trans.__(
        '"%1" is too large (%2): the limit is %3. Attach a sample or a compressed copy, or keep the file beside the notebook and link to it.',
        file.name,
        size,
        formatSize(MAX_SIZE)
      )
    );
  }
  if (file.size <= LARGE_SIZE) {
    return readBase64(file, trans);
  }
  const id = Notification.emit(
    trans.__('Attaching %1 (%2)…', file.name, size),
    'in-progress',
    { autoClose: false, progress: 0 }
  );
  try {
    const content = await readBase64(file, trans, progress =>
      Notification.update({ id, progress })
    );
    Notification.warning(
      trans.__(
        '%1 adds %2 to the notebook, which slows saving and version control.',
        file.name,
        formatSize(content.length)
      ),
      { autoClose: 10_000 }
    );
    return content;
  } finally {
    Notification.dismiss(id);
  }
}

function readBase64(
  file: File | IRemoteFile,
  trans: TranslationBundle,
  onProgress?: (fraction: number) => void
): Promise<string> {
  if ('fetchBase64' in file) {
    return file.fetchBase64();
  }
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onprogress = ({ loaded }) => onProgress?.(loaded / file.size);
    reader.onload = () => {
      const url = reader.result as string;
      resolve(file.size > 0 ? url.slice(url.indexOf(',') + 1) : '');
    };
    reader.onerror = () =>
      reject(
        new Error(
          trans.__(
            '"%1" could not be read. It may be a folder, or have been moved.',
            file.name
          )
        )
      );
    reader.readAsDataURL(file.slice(0, file.size, ANY_TYPE));
  });
}
