import type { JupyterFrontEnd } from '@jupyterlab/application';
import type { Widget } from '@lumino/widgets';

/** Bring a widget into view. In Notebook 7, activating a side panel that is open closes it. */
export function reveal({ shell }: JupyterFrontEnd, widget: Widget): void {
  if (!widget.isVisible) {
    shell.activateById(widget.id);
  }
}
