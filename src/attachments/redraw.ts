import { MarkdownCell } from '@jupyterlab/cells';
import type { NotebookPanel } from '@jupyterlab/notebook';
import { MimeModel } from '@jupyterlab/rendermime';
import { SCHEME } from '../core/attachments/links';
import { attachmentsOf } from '../host/cellattachments';
import { cellsEdited } from '../host/editwatcher';
import { sourceOf } from '../host/notebooks';

/** JupyterLab draws a cell anew only when its text changes, not when a missing image arrives. */
export function redrawOnArrival({ content, context }: NotebookPanel): void {
  cellsEdited(context.model).connect((_, { before, after }) => {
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
  }, content);
}
