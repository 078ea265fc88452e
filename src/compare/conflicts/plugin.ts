import type { YCellType } from '@jupyter/ydoc';
import type {
  JupyterFrontEnd,
  JupyterFrontEndPlugin
} from '@jupyterlab/application';
import { ICommandPalette } from '@jupyterlab/apputils';
import { CellModel, type ICellModel } from '@jupyterlab/cells';
import {
  EditorExtensionRegistry,
  IEditorExtensionRegistry
} from '@jupyterlab/codemirror';
import { INotebookTracker, type NotebookPanel } from '@jupyterlab/notebook';
import { ITranslator } from '@jupyterlab/translation';
import type { IConflict } from '../../core/align/conflicts';
import { addNotebookCommand, type INotebookCommand } from '../../host/commands';
import { contentOf } from '../../host/document/modelcontent';
import {
  extendNotebooks,
  extendPanels,
  type NotebookContext
} from '../../host/notebooks';
import { showingFailure } from '../../host/showfailure';
import { bundleOf } from '../../host/translation';
import { IComparisons } from '../../tokens';
import { showConflicts } from './editor';
import { conflictsOf, NotebookConflicts } from './model';
import { createNotice } from './notice';
import { settled, wishesFor, type Wish } from './resolve';

export const conflictsPlugin: JupyterFrontEndPlugin<void> = {
  id: 'nbscribe:conflicts',
  description:
    'Counts the merge conflicts of a notebook, and offers to resolve each.',
  autoStart: true,
  requires: [INotebookTracker, IEditorExtensionRegistry],
  optional: [IComparisons, ICommandPalette, ITranslator],
  activate: (
    app: JupyterFrontEnd,
    tracker: INotebookTracker,
    extensions: IEditorExtensionRegistry,
    comparisons: IComparisons | null,
    palette: ICommandPalette | null,
    translator: ITranslator | null
  ): void => {
    const trans = bundleOf(translator);
    const contexts = new WeakMap<object, NotebookContext>();
    const conflictsIn = extendNotebooks(app, context => {
      contexts.set(context.model.sharedModel, context);
      return new NotebookConflicts(context.model);
    });
    const labels = {
      mine: trans.__('Keep Mine'),
      theirs: trans.__('Keep Theirs'),
      both: trans.__('Keep Both')
    };
    const grant = (
      context: NotebookContext,
      cell: ICellModel,
      conflict: IConflict,
      wish: Wish
    ): Promise<void> =>
      showingFailure(trans.__('Cannot Resolve This Conflict'), () => {
        try {
          conflictsIn(context).resolve(cell, conflict, wish);
        } catch (error) {
          throw error instanceof SyntaxError
            ? new Error(
                trans.__(
                  'Its line is no longer a path and a JSON value. Mend it, or delete the cell to leave the metadata as it is.'
                )
              )
            : error;
        }
      });

    extensions.addExtension({
      name: 'nbscribe:conflicts',
      factory: ({ model }) => {
        const notebook =
          model instanceof CellModel &&
          (model.sharedModel as YCellType).notebook;
        const context = notebook && contexts.get(notebook);
        if (!context) {
          return null;
        }
        const onWish = (index: number, wish: Wish): void =>
          void grant(context, model, conflictsOf(model)[index], wish);
        return EditorExtensionRegistry.createImmutableExtension(
          showConflicts({ cellType: model.type, labels, onWish })
        );
      }
    });

    /** The commands, in the order and with the labels that the notice gives them. */
    const offers: {
      label: string;
      isEnabled: (panel: NotebookPanel) => boolean;
      run: (panel: NotebookPanel) => Promise<void>;
    }[] = [];
    const add = (
      id: string,
      label: string,
      command: Omit<INotebookCommand, 'category'> &
        Required<Pick<INotebookCommand, 'isEnabled'>>
    ): void => {
      const run = addNotebookCommand({ app, tracker, palette, trans }, id, {
        ...command,
        category: trans.__('Merge Conflicts')
      });
      offers.push({ label, isEnabled: command.isEnabled, run });
    };
    const hasConflicts = ({ context }: NotebookPanel): boolean =>
      conflictsIn(context).count > 0;

    add('nbscribe:next-conflict', trans.__('Next'), {
      label: trans.__('Go to Next Conflict'),
      isEnabled: hasConflicts,
      execute: ({ content, context }) => {
        const cells = new Set(conflictsIn(context).cells);
        const indices = content.widgets.flatMap((cell, at) =>
          cells.has(cell.model) ? at : []
        );
        content.deselectAll();
        content.activeCellIndex =
          indices.find(at => at > content.activeCellIndex) ?? indices[0];
        content.activeCell!.inputHidden = false;
        // Rejected if something else scrolls first.
        content
          .scrollToItem(content.activeCellIndex, 'center')
          .catch(() => undefined);
      }
    });
    if (comparisons) {
      add('nbscribe:compare-conflicts', trans.__('Compare'), {
        label: trans.__('Compare the Sides of All Conflicts'),
        isEnabled: hasConflicts,
        execute: ({ context }) =>
          comparisons.show({
            context,
            kind: 'conflicts',
            earlier: {
              title: trans.__('Mine'),
              notebook: () => settled(contentOf(context.model), 'mine')
            },
            current: {
              title: trans.__('Theirs'),
              notebook: () => settled(contentOf(context.model), 'theirs')
            }
          })
      });
    }
    for (const wish of ['mine', 'theirs', 'both'] as const) {
      add(`nbscribe:keep-${wish}`, labels[wish], {
        label: trans.__('Resolve Conflict: %1', labels[wish]),
        isEnabled: panel => {
          const conflict = hasConflicts(panel) && activeConflict(panel);
          return !!conflict && wishesFor(conflict).includes(wish);
        },
        execute: panel =>
          grant(
            panel.context,
            panel.content.activeCell!.model,
            activeConflict(panel)!,
            wish
          )
      });
    }
    add('nbscribe:undo-resolution', trans.__('Undo'), {
      label: trans.__('Undo Conflict Resolution'),
      isEnabled: ({ context }) => conflictsIn(context).canUndo,
      execute: ({ context }) => {
        if (!conflictsIn(context).undo()) {
          throw new Error(
            trans.__(
              'The cell has changed since. Undo in the cell itself goes back step by step.'
            )
          );
        }
      }
    });

    extendPanels(app, panel =>
      createNotice({
        panel,
        conflicts: conflictsIn(panel.context),
        actions: () =>
          offers
            .filter(({ isEnabled }) => isEnabled(panel))
            .map(({ label, run }) => ({
              label,
              onClick: () => void run(panel)
            })),
        trans
      })
    );
  }
};

/** The conflict of the active cell that has the cursor, or else its first. */
function activeConflict({
  content: { activeCell, mode }
}: NotebookPanel): IConflict | undefined {
  const all = activeCell ? conflictsOf(activeCell.model) : [];
  const editor = mode === 'edit' && activeCell?.editor;
  const cursor = editor ? editor.getOffsetAt(editor.getCursorPosition()) : 0;
  return (
    all.find(({ start, end }) => start <= cursor && cursor <= end) ?? all[0]
  );
}
