import type { IFileBrowserFactory } from '@jupyterlab/filebrowser';

/** The path of the first notebook that is selected in the file browser. */
export function selectedNotebook(
  browsers: IFileBrowserFactory | null
): string | undefined {
  const items = [...(browsers?.tracker.currentWidget?.selectedItems() ?? [])];
  return items.find(({ type }) => type === 'notebook')?.path;
}
