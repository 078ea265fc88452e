import type {
  JupyterFrontEnd,
  JupyterFrontEndPlugin
} from '@jupyterlab/application';
import { showErrorMessage } from '@jupyterlab/apputils';
import { IFileBrowserFactory } from '@jupyterlab/filebrowser';
import { INotebookTracker } from '@jupyterlab/notebook';
import { ITranslator } from '@jupyterlab/translation';
import { notebookIcon } from '@jupyterlab/ui-components';
import { bundleOf } from '../host/translation';
import { ServerRoute } from '../host/server';
import { setOpensWithoutOutputs } from './heavynotebooks';
import { IScrubbers, WITHOUT_OUTPUTS_ROUTE } from './scrubber';

const FACTORY = 'Notebook';

export const openWithoutOutputsPlugin: JupyterFrontEndPlugin<void> = {
  id: 'nbscribe:open-without-outputs',
  description: 'Opens a notebook without sending its outputs to the browser.',
  autoStart: true,
  requires: [INotebookTracker, IScrubbers],
  optional: [IFileBrowserFactory, ITranslator],
  activate: (
    app: JupyterFrontEnd,
    tracker: INotebookTracker,
    _: IScrubbers,
    browsers: IFileBrowserFactory | null,
    translator: ITranslator | null
  ): void => {
    const trans = bundleOf(translator);
    const { contents } = app.serviceManager;

    const obstacle = (path: string): string | undefined => {
      const contentProviderId =
        app.docRegistry.getWidgetFactory(FACTORY)?.contentProviderId;
      if (
        contents.getSharedModelFactory(path, { contentProviderId })
          ?.collaborative
      ) {
        return trans.__(
          'Under real-time collaboration, the server always sends the whole notebook.'
        );
      }
      if (!new ServerRoute(contents, WITHOUT_OUTPUTS_ROUTE).serves(path)) {
        return trans.__(
          'This needs the nbscribe server extension, and a notebook on its disk.'
        );
      }
      return tracker.find(panel => panel.context.path === path)
        ? trans.__('%1 is already open. Close it first.', path)
        : undefined;
    };

    app.commands.addCommand('nbscribe:open-without-outputs', {
      label: trans.__('Open Without Outputs'),
      icon: notebookIcon.bindprops({ stylesheet: 'menuItem' }),
      describedBy: {
        args: {
          type: 'object',
          properties: {
            path: {
              type: 'string',
              description:
                'The notebook; by default, those selected in the file browser'
            }
          }
        }
      },
      execute: async args => {
        const selected = [
          ...(browsers?.tracker.currentWidget?.selectedItems() ?? [])
        ];
        const paths =
          typeof args.path === 'string'
            ? [contents.normalize(args.path)]
            : selected
                .filter(({ type }) => type === 'notebook')
                .map(({ path }) => path);
        for (const path of paths) {
          const problem = obstacle(path);
          if (problem) {
            await showErrorMessage(
              trans.__('Cannot Open Without Outputs'),
              problem
            );
          } else {
            setOpensWithoutOutputs(path, true);
            await app.commands.execute('docmanager:open', {
              path,
              factory: FACTORY
            });
          }
        }
      }
    });
  }
};
