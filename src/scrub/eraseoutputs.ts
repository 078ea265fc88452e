// One action for someone who has printed a secret.
import type {
  JupyterFrontEnd,
  JupyterFrontEndPlugin
} from '@jupyterlab/application';
import { ICommandPalette } from '@jupyterlab/apputils';
import { IFileBrowserFactory } from '@jupyterlab/filebrowser';
import { INotebookTracker } from '@jupyterlab/notebook';
import { ITranslator } from '@jupyterlab/translation';
import { activeNotebook } from '../host/notebooks';
import { selectedNotebook } from '../host/selection';
import { showingFailure } from '../host/showfailure';
import { bundleOf } from '../host/translation';
import { ERASE_OUTPUTS, IDrafts, IHistories } from '../tokens';
import { IScrubbers } from './scrubber';

export const eraseOutputsPlugin: JupyterFrontEndPlugin<void> = {
  id: ERASE_OUTPUTS,
  description:
    "Takes a notebook's outputs out of every copy that nbscribe has made.",
  autoStart: true,
  requires: [INotebookTracker, IScrubbers],
  optional: [
    IHistories,
    IDrafts,
    IFileBrowserFactory,
    ICommandPalette,
    ITranslator
  ],
  activate: (
    app: JupyterFrontEnd,
    tracker: INotebookTracker,
    scrubberOf: IScrubbers,
    historyOf: IHistories | null,
    drafts: IDrafts | null,
    browsers: IFileBrowserFactory | null,
    palette: ICommandPalette | null,
    translator: ITranslator | null
  ): void => {
    const trans = bundleOf(translator);
    app.commands.addCommand(ERASE_OUTPUTS, {
      label: trans.__('Erase Outputs Everywhere…'),
      caption: trans.__(
        'Remove the outputs from this notebook and from all its earlier versions'
      ),
      describedBy: {
        args: {
          type: 'object',
          properties: {
            path: {
              type: 'string',
              description: 'The notebook, which may have been deleted'
            },
            selected: {
              type: 'boolean',
              description: 'Take the one that is selected in the file browser'
            }
          }
        }
      },
      isEnabled: args =>
        !!(args.path || args.selected || activeNotebook(app, tracker)),
      execute: args =>
        showingFailure(trans.__('Cannot Erase Outputs'), async () => {
          const path =
            typeof args.path === 'string'
              ? app.serviceManager.contents.normalize(args.path)
              : args.selected
                ? selectedNotebook(browsers)
                : tracker.currentWidget?.context.path;
          if (path) {
            const context = tracker.find(
              each => each.context.path === path
            )?.context;
            const open = context?.isReady
              ? { scrubber: scrubberOf(context), history: historyOf?.(context) }
              : undefined;
            const { eraseOutputs } = await import('./erasing');
            await eraseOutputs({ app, path, open, drafts, trans });
          }
        })
    });
    palette?.addItem({
      command: ERASE_OUTPUTS,
      category: trans.__('Notebook History')
    });
  }
};
