import { MarkdownCell } from '@jupyterlab/cells';
import type { DirListing } from '@jupyterlab/filebrowser';
import type { NotebookPanel } from '@jupyterlab/notebook';
import type { TranslationBundle } from '@jupyterlab/translation';
import type { MimeData } from '@lumino/coreutils';
import { DisposableDelegate, type IDisposable } from '@lumino/disposable';
import { isEditable, isShownImage } from './editing';
import { attachFiles, LARGE_SIZE } from './files';

const FILE_BROWSER_MIME = 'application/x-jupyter-icontentsrich';

/**
 * Attach the files pasted or dropped on a markdown cell that JupyterLab would ignore, or
 * attach without a word on their size. Small images in an editor are left to it.
 */
export function acceptFiles(
  panel: NotebookPanel,
  trans: TranslationBundle
): IDisposable {
  const cellOf = ({ target }: Event): MarkdownCell | null => {
    const cell = panel.content.widgets.find(({ node }) =>
      node.contains(target as Node)
    );
    return cell instanceof MarkdownCell &&
      isEditable(cell.model) &&
      !panel.context.model.readOnly
      ? cell
      : null;
  };
  const take = (event: Event, transfer: DataTransfer | null): void => {
    const files = [...(transfer?.files ?? [])];
    const cell = files.length > 0 && cellOf(event);
    if (
      !cell ||
      (cell.editor?.host.contains(event.target as Node) &&
        files.every(file => isShownImage(file.type) && file.size <= LARGE_SIZE))
    ) {
      return;
    }
    event.preventDefault();
    event.stopPropagation();
    // A spreadsheet gives text and a picture of it; a file manager's text is only a path.
    if (event.type === 'paste' && transfer?.types.includes('text/html')) {
      const text = transfer.getData('text/plain').replace(/\r\n?/g, '\n');
      cell.editor?.replaceSelection?.(text);
    }
    attachFiles(panel, cell.model, files, trans).catch(console.error);
  };
  const takeFromFileBrowser = (event: Event): void => {
    const { mimeData } = event as Event & { mimeData: MimeData };
    const dragged = mimeData.getData(FILE_BROWSER_MIME) as
      DirListing.IContentsThunk | undefined;
    const cell = cellOf(event);
    if (!cell || !dragged) {
      return;
    }
    const { name, mimetype: type, size = 0 } = dragged.model;
    if (isShownImage(type) && size > LARGE_SIZE) {
      event.preventDefault();
      event.stopPropagation();
      const fetchBase64 = async (): Promise<string> =>
        String((await dragged.withContent()).content).replace(/\s/g, '');
      const file = { name, type, size, fetchBase64 };
      attachFiles(panel, cell.model, [file], trans).catch(console.error);
    }
  };

  const listening = new AbortController();
  const options = { capture: true, signal: listening.signal };
  const { node } = panel.content;
  node.addEventListener('paste', e => take(e, e.clipboardData), options);
  node.addEventListener('drop', e => take(e, e.dataTransfer), options);
  node.addEventListener('lm-drop', takeFromFileBrowser, options);
  node.addEventListener(
    'dragover',
    event => {
      if (event.dataTransfer?.types.includes('Files') && cellOf(event)) {
        event.preventDefault();
      }
    },
    options
  );
  return new DisposableDelegate(() => listening.abort());
}
