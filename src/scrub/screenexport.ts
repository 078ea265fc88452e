// JupyterLab exports and downloads the file, which lacks what scrubbing has left out.
import type {
  JupyterFrontEnd,
  JupyterFrontEndPlugin
} from '@jupyterlab/application';
import { Notification } from '@jupyterlab/apputils';
import { PathExt } from '@jupyterlab/coreutils';
import { IFileBrowserFactory } from '@jupyterlab/filebrowser';
import { INotebookTracker } from '@jupyterlab/notebook';
import { ITranslator } from '@jupyterlab/translation';
import { blobsOf } from '../core/scrub/kept';
import { wrapCommand } from '../host/document/patches';
import { activeNotebook } from '../host/notebooks';
import { showingFailure } from '../host/showfailure';
import { bundleOf } from '../host/translation';
import { IScreenExport } from '../tokens';
import { IScrubbers } from './scrubber';
import { StoreClient } from './store';

export const screenExportPlugin: JupyterFrontEndPlugin<void> = {
  id: 'nbscribe:screen-export',
  description:
    'Exports a scrubbed notebook as it is on screen, and says that a download is clean.',
  autoStart: true,
  provides: IScreenExport,
  requires: [INotebookTracker, IScrubbers],
  optional: [IFileBrowserFactory, ITranslator],
  activate: (
    app: JupyterFrontEnd,
    tracker: INotebookTracker,
    scrubberOf: IScrubbers,
    browsers: IFileBrowserFactory | null,
    translator: ITranslator | null
  ): void => {
    const trans = bundleOf(translator);
    const { commands, serviceManager } = app;
    const { contents } = serviceManager;
    const isScrubbed = async (path: string): Promise<boolean> => {
      const context = tracker.find(each => each.context.path === path)?.context;
      const scrubber = context && scrubberOf(context);
      if (scrubber) {
        return (
          !!(await scrubber.reader.storageRule()).scrub ||
          scrubber.keeper.hasStore
        );
      }
      const stored = new StoreClient(contents).read(path);
      return stored.then(
        manifest => blobsOf(manifest).some(Boolean),
        () => false
      );
    };

    wrapCommand(
      commands,
      'notebook:export-to-format',
      async (execute, args) => {
        const panel =
          tracker.find(({ id }) => id === args.widgetId) ??
          tracker.currentWidget;
        if (!panel || !(await isScrubbed(panel.context.path))) {
          return execute();
        }
        return showingFailure(trans.__('Export Error'), async () => {
          if (scrubberOf(panel.context).keeper.withheldSize > 0) {
            throw new Error(
              trans.__(
                'This notebook was opened without its outputs. Choose Load Outputs first.'
              )
            );
          }
          const { exportScreen } = await import('./exporting');
          await exportScreen(
            panel.context,
            String(args.format),
            contents,
            trans
          );
        });
      }
    );

    const tellIfClean = async (path: string): Promise<void> => {
      if (await isScrubbed(path)) {
        Notification.info(
          trans.__(
            '%1 downloads as the clean file, without its outputs. An export has them.',
            PathExt.basename(path)
          ),
          { autoClose: 10_000 }
        );
      }
    };
    commands.commandExecuted.connect((_, { id }) => {
      const panel =
        id === 'docmanager:download' && activeNotebook(app, tracker);
      if (panel) {
        void tellIfClean(panel.context.path);
      } else if (id === 'filebrowser:download') {
        [...(browsers?.tracker.currentWidget?.selectedItems() ?? [])]
          .filter(({ type }) => type === 'notebook')
          .forEach(({ path }) => void tellIfClean(path));
      }
    });
  }
};
