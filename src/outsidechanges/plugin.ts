import type {
  JupyterFrontEnd,
  JupyterFrontEndPlugin
} from '@jupyterlab/application';
import { ICommandPalette } from '@jupyterlab/apputils';
import { INotebookTracker, type NotebookPanel } from '@jupyterlab/notebook';
import { ISettingRegistry } from '@jupyterlab/settingregistry';
import { ITranslator } from '@jupyterlab/translation';
import { untrustedNotebook } from '../core/notebook/value';
import { addNotebookCommand } from '../host/commands';
import { contentOf } from '../host/document/modelcontent';
import { openFiles } from '../host/document/openfiles';
import { extendNotebooks, extendPanels } from '../host/notebooks';
import { Settings } from '../host/settings';
import { bundleOf } from '../host/translation';
import { IComparisons, IHistory } from '../tokens';
import { Follower, OUTSIDE_DEFAULTS } from './follower';
import { createNotices, describeTrouble } from './notices';
import { placeKeeper } from './view';
import { watchVisible } from './watch';

export const outsideChangesPlugin: JupyterFrontEndPlugin<void> = {
  id: 'nbscribe:outside-changes',
  description: 'Merges what other programs write into the open notebook.',
  autoStart: true,
  requires: [INotebookTracker],
  optional: [
    IHistory,
    IComparisons,
    ISettingRegistry,
    ICommandPalette,
    ITranslator
  ],
  activate: (
    app: JupyterFrontEnd,
    tracker: INotebookTracker,
    history: IHistory | null,
    comparisons: IComparisons | null,
    registry: ISettingRegistry | null,
    palette: ICommandPalette | null,
    translator: ITranslator | null
  ): void => {
    const trans = bundleOf(translator);
    const { contents } = app.serviceManager;
    const { id } = outsideChangesPlugin;
    const settings = new Settings(registry, id, OUTSIDE_DEFAULTS);
    const files = openFiles(app);
    const followerOf = extendNotebooks(app, context => {
      const file = files.of(context);
      return new Follower({ file, contents, history, settings, trans });
    });
    files.provide({
      catchUp: ({ context }, disk) => followerOf(context).catchUp(disk),
      holdAutosave: async ({ context }) => {
        const pause = await followerOf(context).findPause();
        return pause ? describeTrouble(pause, trans) : undefined;
      }
    });
    const watch = watchVisible(app, context => followerOf(context).look());

    const host = { app, tracker, palette, trans };
    const common = {
      category: trans.__('Notebook History'),
      isEnabled: ({ context }: NotebookPanel) => !!followerOf(context).news
    };
    const compare =
      comparisons &&
      addNotebookCommand(host, 'nbscribe:compare-outside-changes', {
        ...common,
        label: trans.__('Compare Changes on Disk'),
        execute: ({ context }) =>
          comparisons.show({
            context,
            kind: 'outside-changes',
            earlier: {
              title: trans.__('Before the changes on disk'),
              notebook: untrustedNotebook(followerOf(context).news?.before)
            },
            current: {
              title: trans.__('Now'),
              notebook: () => contentOf(context.model)
            }
          })
      });
    const undo = addNotebookCommand(host, 'nbscribe:undo-outside-changes', {
      ...common,
      label: trans.__('Undo Changes on Disk'),
      execute: ({ context }) => followerOf(context).undo()
    });

    extendPanels(app, panel => {
      const follower = followerOf(panel.context);
      const view = placeKeeper(panel.content);
      follower.views.add(view);
      panel.disposed.connect(() => follower.views.delete(view));
      watch(panel);
      const newsActions = (
        [
          [trans.__('Compare'), compare],
          [trans.__('Undo'), undo]
        ] as const
      ).flatMap(([label, run]) =>
        run ? { label, onClick: () => void run(panel) } : []
      );
      return createNotices({ panel, follower, newsActions, trans });
    });
  }
};
