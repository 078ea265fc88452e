import type { JupyterFrontEnd } from '@jupyterlab/application';
import { Dialog, showDialog, type ICommandPalette } from '@jupyterlab/apputils';
import type { IFileBrowserFactory } from '@jupyterlab/filebrowser';
import type { NotebookPanel } from '@jupyterlab/notebook';
import type { TranslationBundle } from '@jupyterlab/translation';
import { historyIcon } from '@jupyterlab/ui-components';
import type { ReadonlyPartialJSONObject } from '@lumino/coreutils';
import { formatMoment } from '../../host/format';
import { selectedNotebook } from '../../host/selection';
import { reveal } from '../../host/shell';
import { showingFailure } from '../../host/showfailure';
import type { ColumnPanel } from '../../host/sidepanel';
import type { IComparisons } from '../../tokens';
import { CommandIDs } from '../commandids';
import type { NotebookHistory } from '../notebookhistory';
import { restoreAndTell, undoRestore } from '../restorenotice';
import { isDraft, titleOf, type IVersion } from '../versions';
import { comparisonOf, restoreCell } from './compare';
import type { HistoryModel } from './model';

interface IOptions {
  app: JupyterFrontEnd;
  model: HistoryModel;
  panel: ColumnPanel;
  browsers: IFileBrowserFactory | null;
  comparisons: IComparisons | null;
  palette: ICommandPalette | null;
  trans: TranslationBundle;
}

type Args = ReadonlyPartialJSONObject;

/** The commands that act on the version that is selected in the panel. */
export function addCommands(options: IOptions): void {
  const { app, model, panel, browsers, comparisons, palette, trans } = options;
  const add = (
    command: string,
    label: string,
    isEnabled: () => boolean,
    execute: (args: Args) => unknown,
    properties = {}
  ): void => {
    const describedBy = { args: { type: 'object', properties } };
    app.commands.addCommand(command, {
      label,
      describedBy,
      isEnabled,
      execute
    });
    palette?.addItem({ command, category: trans.__('Notebook History') });
  };
  const onSelected =
    (
      act: (history: NotebookHistory, version: IVersion, args: Args) => unknown
    ) =>
    (args: Args): unknown =>
      model.history &&
      model.selected &&
      act(model.history, model.selected, args);
  const isRestorable = (): boolean =>
    !!model.selected &&
    !model.selected.problem &&
    (model.selected.unsaved ||
      !!model.history?.context.contentsModel?.writable);
  /** The index in the selected version of the notebook's active cell. */
  const activeCell = (): number | undefined =>
    model.differences?.rows.find(
      row => row.current?.index === model.notebook?.content.activeCellIndex
    )?.earlier?.index;

  add(
    CommandIDs.showHistory,
    trans.__('Show Notebook History'),
    () => !!model.history,
    async ({ id }) => {
      reveal(app, panel);
      await panel.focus();
      await model.refresh();
      if (typeof id === 'string') {
        await model.select(id);
      }
    },
    { id: { type: 'string', description: 'The version to select' } }
  );

  app.commands.addCommand(CommandIDs.showFileHistory, {
    label: trans.__('Show History'),
    icon: historyIcon.bindprops({ stylesheet: 'menuItem' }),
    describedBy: {
      args: {
        type: 'object',
        properties: {
          path: {
            type: 'string',
            description: 'By default, the notebook selected in the file browser'
          }
        }
      }
    },
    execute: async ({ path = selectedNotebook(browsers) }) => {
      // A file that does not open lists its versions in a dialog.
      const opened: NotebookPanel | undefined =
        path &&
        (await app.commands.execute('docmanager:open', {
          path,
          factory: 'Notebook'
        }));
      void opened?.context.ready.then(() => reveal(app, panel));
    }
  });

  if (comparisons) {
    add(
      CommandIDs.compareVersion,
      trans.__('Compare Selected Version with Notebook'),
      () => !!model.content,
      async ({ id }) => {
        if (typeof id === 'string') {
          await model.refresh();
          await model.select(id);
        }
        const comparison = comparisonOf(model, trans);
        // The panel says why a version cannot be read.
        return comparison ? comparisons.show(comparison) : reveal(app, panel);
      },
      { id: { type: 'string', description: 'The version to select first' } }
    );
  }

  add(
    CommandIDs.previewVersion,
    trans.__('Switch Between Preview and Changes of Selected Version'),
    () => !!model.content,
    () => {
      reveal(app, panel);
      model.isPreviewing = !model.isPreviewing;
    }
  );

  add(
    CommandIDs.restoreVersion,
    trans.__('Restore Selected Version'),
    isRestorable,
    onSelected((history, version) => restoreAndTell(history, version, trans))
  );

  add(
    CommandIDs.restoreCell,
    trans.__('Restore Cell from Selected Version'),
    () => isRestorable() && activeCell() !== undefined,
    onSelected((history, version, args) =>
      restoreCell({
        history,
        version,
        notebook: model.notebook!,
        index: args.index ?? activeCell(),
        trans
      })
    ),
    { index: { type: 'number', description: 'Its index in that version' } }
  );

  add(
    CommandIDs.undoRestore,
    trans.__('Undo Restore'),
    () => !!model.history?.restorer.canUndo,
    () => model.history && undoRestore(model.history, trans)
  );

  add(
    CommandIDs.deleteVersion,
    trans.__('Delete Selected Version…'),
    () => !!model.selected && !isDraft(model.selected),
    onSelected(async (history, version) => {
      const { button } = await showDialog({
        title: trans.__('Delete Version'),
        body: trans.__(
          'Delete "%1" of %2? This cannot be undone.',
          titleOf(version, trans),
          formatMoment(version.time)
        ),
        buttons: [
          Dialog.cancelButton(),
          Dialog.warnButton({ label: trans.__('Delete') })
        ],
        defaultButton: 0
      });
      if (button.accept) {
        await showingFailure(trans.__('Delete Error'), () =>
          history.context.deleteCheckpoint(version.id)
        );
        history.refresh();
      }
    })
  );
}
