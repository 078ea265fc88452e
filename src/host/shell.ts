import type { JupyterFrontEnd } from '@jupyterlab/application';
import type { DocumentRegistry } from '@jupyterlab/docregistry';
import type { Widget } from '@lumino/widgets';

/** Bring a widget into view. In Notebook 7, activating a side panel that is open closes it. */
export function reveal({ shell }: JupyterFrontEnd, widget: Widget): void {
  if (!widget.isVisible) {
    shell.activateById(widget.id);
  }
}

/** Add a tab to the main area. That of Notebook 7 holds one widget only, so there it is a side panel. */
export function addBesideNotebooks(
  app: JupyterFrontEnd,
  widget: Widget,
  options: DocumentRegistry.IOpenOptions
): void {
  app.shell.add(
    widget,
    app.name === 'Jupyter Notebook' ? 'right' : 'main',
    options
  );
}
