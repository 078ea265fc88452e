import type {
  JupyterFrontEnd,
  JupyterFrontEndPlugin
} from '@jupyterlab/application';
import { ICommandPalette, IToolbarWidgetRegistry } from '@jupyterlab/apputils';
import { INotebookTracker, type NotebookPanel } from '@jupyterlab/notebook';
import { IStatusBar } from '@jupyterlab/statusbar';
import { ITranslator } from '@jupyterlab/translation';
import { openFiles } from '../host/document/openfiles';
import {
  activeNotebook,
  extendNotebooks,
  extendPanels
} from '../host/notebooks';
import { bundleOf } from '../host/translation';
import { IExpressionTrust } from '../tokens';
import { addCommands } from './commands';
import {
  addStatusItem,
  createNotice,
  createToolbarItem,
  type IIndicatorOptions
} from './indicators';
import type { NotebookTrust } from './notebooktrust';
import { trustPastedCells } from './paste';
import { TrustStatus } from './status';
import { TrustSync } from './trustsync';

export const trustPlugin: JupyterFrontEndPlugin<IExpressionTrust> = {
  id: 'nbscribe:trust',
  description:
    'Blocks expressions and sanitizes stored values that came from elsewhere.',
  autoStart: true,
  provides: IExpressionTrust,
  requires: [INotebookTracker],
  optional: [ICommandPalette, IToolbarWidgetRegistry, IStatusBar, ITranslator],
  activate: (
    app: JupyterFrontEnd,
    tracker: INotebookTracker,
    palette: ICommandPalette | null,
    toolbars: IToolbarWidgetRegistry | null,
    statusBar: IStatusBar | null,
    translator: ITranslator | null
  ): IExpressionTrust => {
    const trans = bundleOf(translator);
    const open = new Set<NotebookTrust>();
    const syncOf = extendNotebooks(app, context => {
      const sync = new TrustSync(context, app.serviceManager.contents);
      open.add(sync.trust);
      context.disposed.connect(() => open.delete(sync.trust));
      context.model.cells.changed.connect((_, { newValues }) => {
        if (context.isReady) {
          trustPastedCells(newValues, sync.trust, open);
        }
      });
      return sync;
    });
    const statusOf = extendNotebooks(
      app,
      context => new TrustStatus(syncOf(context).trust)
    );

    openFiles(app).provide({
      askTrust: ({ context }, { content }) => syncOf(context).askAbout(content),
      vouch: save => syncOf(save.context).vouch(save)
    });

    const review = addCommands({
      app,
      tracker,
      palette,
      trans,
      syncOf: panel => syncOf(panel.context)
    });
    const indicators: IIndicatorOptions = {
      statusOf: panel => statusOf(panel.context),
      review: panel => void review(panel),
      trans
    };
    extendPanels(app, panel => createNotice(panel, indicators));
    toolbars?.addFactory<NotebookPanel>('Notebook', 'nbscribe-trust', panel =>
      createToolbarItem(panel, indicators)
    );
    if (statusBar) {
      const update = addStatusItem(
        statusBar,
        tracker,
        () => !!activeNotebook(app, tracker),
        indicators
      );
      app.shell.currentChanged?.connect(update);
    }

    return {
      forNotebook: context => syncOf(context).trust,
      recall: (context, cells) =>
        syncOf(context).askAbout({ cells, metadata: {} })
    };
  }
};
