import type { IRenderMimeRegistry } from '@jupyterlab/rendermime';
import { Widget } from '@lumino/widgets';

/** Have JupyterLab show nothing for the outputs in which nbscribe keeps a record of its own. */
export function hideOutputs(
  rendermime: IRenderMimeRegistry,
  mimeType: string
): void {
  const createRenderer = (): Widget & { renderModel(): Promise<void> } => {
    const widget = new Widget();
    widget.addClass('jp-nbscribe-hiddenOutput');
    return Object.assign(widget, { renderModel: async () => undefined });
  };
  rendermime.addFactory(
    { safe: true, mimeTypes: [mimeType], createRenderer },
    0
  );
}
