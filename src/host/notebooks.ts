import type { JupyterFrontEnd } from '@jupyterlab/application';
import type { ICellModel } from '@jupyterlab/cells';
import type { DocumentRegistry } from '@jupyterlab/docregistry';
import type {
  INotebookModel,
  INotebookTracker,
  NotebookPanel
} from '@jupyterlab/notebook';
import type { IDisposable } from '@lumino/disposable';

export type NotebookContext = DocumentRegistry.IContext<INotebookModel>;

/** Attach something to each view of a notebook, before its file loads, until it closes. */
export function extendPanels(
  app: JupyterFrontEnd,
  create: (panel: NotebookPanel) => IDisposable | void
): void {
  app.docRegistry.addWidgetExtension('Notebook', { createNew: create });
}

/**
 * Attach something to each open notebook, once however many views it has.
 *
 * @returns A function that gives what is attached to a notebook.
 */
export function extendNotebooks<T extends IDisposable>(
  app: JupyterFrontEnd,
  create: (context: NotebookContext) => T
): (context: NotebookContext) => T {
  const attached = new WeakMap<NotebookContext, T>();
  const get = (context: NotebookContext): T => {
    const existing = attached.get(context);
    if (existing) {
      return existing;
    }
    const created = create(context);
    attached.set(context, created);
    context.disposed.connect(() => created.dispose());
    return created;
  };
  extendPanels(app, panel => void get(panel.context));
  return get;
}

export function sourceOf(cell: ICellModel): string {
  return cell.sharedModel.getSource();
}

export function hasTag(cell: ICellModel, tag: string): boolean {
  const tags: unknown = cell.getMetadata('tags');
  return Array.isArray(tags) && tags.includes(tag);
}

/** The notebook that the user is working in, if that is what they are doing. */
export function activeNotebook(
  app: JupyterFrontEnd,
  tracker: INotebookTracker
): NotebookPanel | null {
  return tracker.currentWidget === app.shell.currentWidget
    ? tracker.currentWidget
    : null;
}
