import { MarkdownCell } from '@jupyterlab/cells';
import type { IEditorMimeTypeService } from '@jupyterlab/codeeditor';
import type { INotebookContent } from '@jupyterlab/nbformat';
import {
  NotebookModel,
  StaticNotebook,
  type NotebookPanel
} from '@jupyterlab/notebook';
import type { IRenderMimeRegistry } from '@jupyterlab/rendermime';
import type { ITranslator } from '@jupyterlab/translation';
import type { INotebook } from '../../core/notebook/value';
import type { IInlineValues } from '../../tokens';

export interface IPreviewOptions {
  rendermime: IRenderMimeRegistry;
  mimeTypeService: IEditorMimeTypeService;
  inlineValues: IInlineValues | null;
  translator: ITranslator;
}

/** A version of the notebook in `panel`: read-only, untrusted and without a kernel. */
export function createPreview(
  content: INotebook,
  panel: NotebookPanel,
  options: IPreviewOptions
): StaticNotebook {
  const { mimeTypeService, inlineValues, translator } = options;
  // Not the panel's own registry, whose widget renderers talk to its kernel.
  const rendermime = options.rendermime.clone({
    resolver: panel.context.urlResolver
  });
  const cells = content.cells.map(cell => ({
    ...cell,
    metadata: { ...cell.metadata, editable: false }
  }));
  const model = new NotebookModel({ translator });
  const locked: INotebook = { ...content, cells };
  model.fromJSON(locked as INotebookContent);
  model.readOnly = true;

  const { contentFactory, editorConfig, notebookConfig } = panel.content;
  const preview = new StaticNotebook({
    contentFactory,
    editorConfig,
    notebookConfig: {
      ...notebookConfig,
      renderingLayout: 'default',
      scrollPastEnd: false,
      showEditorForReadOnlyMarkdown: false,
      windowingMode: 'defer'
    },
    mimeTypeService,
    rendermime,
    translator
  });
  preview.addClass('jp-nbscribe-history-preview');
  // The node that scrolls, so that the keyboard can scroll it.
  preview.outerNode.tabIndex = 0;
  // Or the shortcuts for running and undoing would act, on the notebook that is open.
  for (const role of ['jpKernelUser', 'jpUndoer', 'jpCodeRunner']) {
    delete preview.node.dataset[role];
  }
  preview.model = model;
  for (const cell of preview.widgets) {
    if (cell instanceof MarkdownCell) {
      inlineValues?.preview(cell, rendermime);
    }
  }
  preview.disposed.connect(() => model.dispose());
  return preview;
}
