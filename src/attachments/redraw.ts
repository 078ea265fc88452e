import { MarkdownCell } from '@jupyterlab/cells';
import type { NotebookPanel } from '@jupyterlab/notebook';
import { MimeModel } from '@jupyterlab/rendermime';
import type { IDisposable } from '@lumino/disposable';
import { SCHEME } from '../core/attachments/links';
import { attachmentsOf } from '../host/cellattachments';
import { sourceOf } from '../host/notebooks';
import { RegroupingWatcher } from '../host/regrouping';

/** JupyterLab draws a cell anew only when its text changes, not when a missing image arrives. */
export function redrawOnArrival({
  content,
  context
}: NotebookPanel): IDisposable {
  const watcher = new RegroupingWatcher(context.model);
  watcher.edited.connect((_, { before, after }) => {
    for (const was of before) {
      const model = after.find(cell => cell.id === was.id);
      const hasNew =
        model &&
        Object.keys(attachmentsOf(model)).some(
          key => !Object.hasOwn(was.attachments, key)
        );
      const cell = hasNew && content.widgets.find(c => c.model === model);
      if (
        cell instanceof MarkdownCell &&
        cell.renderer.node.querySelector(`img[src^="${SCHEME}"]`)
      ) {
        const data = { 'text/markdown': sourceOf(cell.model) };
        cell.renderer.renderModel(new MimeModel({ data })).catch(console.error);
      }
    }
  });
  return watcher;
}
