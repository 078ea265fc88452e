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
import { settled } from '../../core/settle';
import { addNotebookCommand, type INotebookCommand } from '../../host/commands';
import { contentOf } from '../../host/document/modelcontent';
import { openFiles } from '../../host/document/openfiles';
import { isMineKnown } from '../../host/document/screenconflicts';
import {
  extendNotebooks,
  extendPanels,
  sourceOf,
  type NotebookContext
} from '../../host/notebooks';
import { showingFailure } from '../../host/showfailure';
import { bundleOf } from '../../host/translation';
import { IComparisons } from '../../tokens';
import { showConflicts } from './editor';
import { conflictLabels, type ILabels } from './labels';
import { conflictsOf, NotebookConflicts } from './model';
import { createNotice } from './notice';
import { sideFor, wishesFor, type Wish } from './resolve';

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
    const { known, plain } = conflictLabels(trans);
    const labelsFor = (
      { model }: NotebookContext,
      source: string,
      conflict: IConflict
    ): ILabels => (isMineKnown(model, source, conflict) ? known : plain);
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
          showConflicts({
            cellType: model.type,
            labelsFor: (...place) => labelsFor(context, ...place),
            onWish
          })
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
        execute: ({ context }) => {
          const isKnown = conflictsIn(context).cells.every(cell =>
            conflictsOf(cell).every(conflict =>
              isMineKnown(context.model, sourceOf(cell), conflict)
            )
          );
          const [earlier, current] = (['mine', 'theirs'] as const).map(
            (wish, at) => ({
              title: (isKnown ? known : plain).titles[at],
              notebook: () =>
                settled(contentOf(context.model), each => sideFor(each, wish))
            })
          );
          const kind = 'conflicts';
          return comparisons.show({ context, kind, earlier, current });
        }
      });
    }
    // "Mine" and "theirs" are offered only where it is known which is which.
    for (const [id, wish, labels] of [
      ['nbscribe:keep-mine', 'mine', known],
      ['nbscribe:keep-theirs', 'theirs', known],
      ['nbscribe:keep-unsaved-edit', 'mine', plain],
      ['nbscribe:keep-saved-version', 'theirs', plain],
      ['nbscribe:keep-both', 'both', known]
    ] as const) {
      add(id, labels[wish], {
        label: trans.__('Resolve Conflict: %1', labels[wish]),
        isEnabled: panel => {
          const conflict = hasConflicts(panel) && activeConflict(panel);
          if (!conflict || !wishesFor(conflict).includes(wish)) {
            return false;
          }
          const source = sourceOf(panel.content.activeCell!.model);
          return (
            labelsFor(panel.context, source, conflict)[wish] === labels[wish]
          );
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
        file: openFiles(app).of(panel.context),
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
