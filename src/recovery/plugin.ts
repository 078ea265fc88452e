import type {
  JupyterFrontEnd,
  JupyterFrontEndPlugin
} from '@jupyterlab/application';
import { ICommandPalette, Notification } from '@jupyterlab/apputils';
import { PageConfig, PathExt } from '@jupyterlab/coreutils';
import { INotebookTracker, type NotebookPanel } from '@jupyterlab/notebook';
import { ITranslator } from '@jupyterlab/translation';
import { historyIcon } from '@jupyterlab/ui-components';
import { Banner } from '../host/banner';
import { openFiles } from '../host/document/openfiles';
import { formatMoment, formatSize } from '../host/format';
import {
  extendNotebooks,
  extendPanels,
  type NotebookContext
} from '../host/notebooks';
import { showingFailure } from '../host/showfailure';
import { bundleOf } from '../host/translation';
import { COMPARE_VERSION, IDrafts, IHistories } from '../tokens';
import { MAX_DRAFT_SIZE } from './draft';
import { DraftTooLargeError } from './draftkeeper';
import { DraftStore } from './draftstore';
import { Recovery } from './recovery';

export const recoveryPlugin: JupyterFrontEndPlugin<IDrafts> = {
  id: 'nbscribe:recovery',
  description:
    'Keeps unsaved edits in the browser, and offers them after a crash.',
  autoStart: true,
  provides: IDrafts,
  requires: [INotebookTracker],
  optional: [IHistories, ICommandPalette, ITranslator],
  activate: (
    app: JupyterFrontEnd,
    tracker: INotebookTracker,
    historyOf: IHistories | null,
    palette: ICommandPalette | null,
    translator: ITranslator | null
  ): IDrafts => {
    const trans = bundleOf(translator);
    const { commands, serviceManager } = app;
    const store = new DraftStore();
    const { baseUrl } = serviceManager.serverSettings;
    const server = `${baseUrl} ${PageConfig.getOption('serverRoot')}`;

    if (!historyOf) {
      return { eraseOutputs: path => store.eraseOutputs(server, path) };
    }

    const warn = (context: NotebookContext, error: Error): void => {
      const cause =
        error instanceof DraftTooLargeError
          ? trans.__('Its text is over %1.', formatSize(MAX_DRAFT_SIZE))
          : error.message;
      const name = PathExt.basename(context.path);
      Notification.warning(
        trans.__('No crash recovery for %1. %2', name, cause),
        { autoClose: 10_000 }
      );
    };
    const recoveryOf = extendNotebooks(app, context => {
      let hasWarned = false;
      const onError = (error: Error): void => {
        if (!hasWarned) {
          hasWarned = true;
          warn(context, error);
        }
      };
      const history = historyOf(context);
      const file = openFiles(app).of(context);
      return new Recovery({ file, history, store, server, onError });
    });

    const recover = ({ context }: NotebookPanel): Promise<void> =>
      historyOf(context).recoverDraft();
    const discard = ({ context }: NotebookPanel): Promise<void> =>
      showingFailure(trans.__('Discard Error'), () =>
        recoveryOf(context).discard()
      );
    const compare = (panel: NotebookPanel, id: string): void => {
      app.shell.activateById(panel.id);
      void commands.execute(COMPARE_VERSION, { id });
    };

    extendPanels(app, panel => {
      const history = historyOf(panel.context);
      const banner = new Banner(panel, trans);
      let shown: string | undefined;
      history.changed.connect(() => {
        const { draft } = history;
        if (draft?.id === shown) {
          return;
        }
        shown = draft?.id;
        if (!draft) {
          return banner.display(null);
        }
        const time = formatMoment(draft.time);
        const actions: Banner.INotice['actions'] = [
          { label: trans.__('Recover'), onClick: () => void recover(panel) },
          { label: trans.__('Discard'), onClick: () => void discard(panel) }
        ];
        if (commands.hasCommand(COMPARE_VERSION)) {
          const onClick = (): void => compare(panel, draft.id);
          actions.splice(1, 0, { label: trans.__('Compare'), onClick });
        }
        const message = recoveryOf(panel.context).isOutdated
          ? trans.__(
              'There are unsaved edits from %1. The file has changed since, and Recover merges the two.',
              time
            )
          : trans.__('There are unsaved edits from %1.', time);
        banner.display({ icon: historyIcon, message, actions });
      }, banner);
      return banner;
    });

    for (const [command, label, action] of [
      ['nbscribe:recover-draft', trans.__('Recover Unsaved Edits'), recover],
      [
        'nbscribe:discard-draft',
        trans.__('Discard Unsaved Edits from Earlier'),
        discard
      ]
    ] as const) {
      commands.addCommand(command, {
        label,
        describedBy: { args: { type: 'object', properties: {} } },
        isEnabled: () =>
          !!tracker.currentWidget &&
          !!historyOf(tracker.currentWidget.context).draft,
        execute: async () => {
          const panel = tracker.currentWidget;
          if (panel) {
            await recoveryOf(panel.context).ready;
            await action(panel);
          }
        }
      });
      palette?.addItem({ command, category: trans.__('Notebook History') });
    }

    return {
      eraseOutputs: async path => {
        await store.eraseOutputs(server, path);
        const panel = tracker.find(({ context }) => context.path === path);
        await (panel && recoveryOf(panel.context).offerAfresh());
      }
    };
  }
};
