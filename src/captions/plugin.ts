import type {
  JupyterFrontEnd,
  JupyterFrontEndPlugin
} from '@jupyterlab/application';
import { IRenderMimeRegistry } from '@jupyterlab/rendermime';
import { ITranslator } from '@jupyterlab/translation';
import { CAPTION_MIME } from '../core/expressions/captionvalues';
import { cellsEdited, type ICellsEdit } from '../host/editwatcher';
import { hideOutputs } from '../host/hiddenoutputs';
import { extendPanels, sourceOf } from '../host/notebooks';
import { bundleOf } from '../host/translation';
import { IInlineValues } from '../tokens';

const MAY_NEED_CAPTIONS = /(?:fig|tbl)[-.]/i;

export const captionsPlugin: JupyterFrontEndPlugin<void> = {
  id: 'nbscribe:captions',
  description:
    'Shows the captions and numbers of figures and tables, and references to them.',
  autoStart: true,
  requires: [IRenderMimeRegistry],
  optional: [IInlineValues, ITranslator],
  activate: (
    app: JupyterFrontEnd,
    rendermime: IRenderMimeRegistry,
    values: IInlineValues | null,
    translator: ITranslator | null
  ): void => {
    const trans = bundleOf(translator);
    hideOutputs(rendermime, CAPTION_MIME);
    extendPanels(app, panel => {
      const edited = cellsEdited(panel.context.model);
      const check = (_: unknown, edit: Pick<ICellsEdit, 'after'>): void => {
        if (edit.after.some(cell => MAY_NEED_CAPTIONS.test(sourceOf(cell)))) {
          edited.disconnect(check, panel);
          void import('./notebookcaptions').then(
            ({ NotebookCaptions }) =>
              panel.isDisposed || new NotebookCaptions({ panel, values, trans })
          );
        }
      };
      edited.connect(check, panel);
      check(null, { after: [...panel.context.model.cells] });
    });
  }
};
