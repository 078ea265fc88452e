import type { JupyterFrontEnd } from '@jupyterlab/application';
import type { ICellModel } from '@jupyterlab/cells';
import type { DocumentRegistry } from '@jupyterlab/docregistry';
import type {
  INotebookModel,
  INotebookTracker,
  Notebook,
  NotebookPanel
} from '@jupyterlab/notebook';
import type { IDisposable } from '@lumino/disposable';
import type { ITypedCell } from '../core/results/origin';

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

/** What was typed in a cell, as it is now. */
export function typedIn(cell: ICellModel): ITypedCell & { id: string } {
  const tags: unknown = cell.getMetadata('tags');
  const { id, type } = cell;
  return {
    id,
    type,
    source: sourceOf(cell),
    tags: Array.isArray(tags) ? tags : []
  };
}

/** Make a cell the active one, and put the focus on it, or on a part of it if it has that. */
export async function showCell(
  notebook: Notebook,
  index: number,
  part?: string
): Promise<void> {
  notebook.deselectAll();
  notebook.activeCellIndex = index;
  const cell = notebook.widgets[index];
  await notebook.scrollToItem(index);
  await cell?.ready;
  (
    (part && cell?.node.querySelector<HTMLElement>(part)) ||
    cell?.node
  )?.focus();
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
