import type {
  JupyterFrontEnd,
  JupyterFrontEndPlugin
} from '@jupyterlab/application';
import { ICommandPalette } from '@jupyterlab/apputils';
import { INotebookTracker } from '@jupyterlab/notebook';
import { ITranslator } from '@jupyterlab/translation';
import { isJsonObject } from '../core/json';
import { metadataOf } from '../core/notebook/cells';
import { openFiles } from '../host/document/openfiles';
import { extendNotebooks } from '../host/notebooks';
import { bundleOf } from '../host/translation';
import { addScrubCommand, changeOption } from './commands';
import { ScriptWriter } from './scriptwriter';
import { IScrubbers } from './scrubber';

export const scriptOnSavePlugin: JupyterFrontEndPlugin<void> = {
  id: 'nbscribe:script-on-save',
  description: 'Writes the code cells of a notebook to a script on each save.',
  autoStart: true,
  requires: [INotebookTracker, IScrubbers],
  optional: [ICommandPalette, ITranslator],
  activate: (
    app: JupyterFrontEnd,
    tracker: INotebookTracker,
    scrubberOf: IScrubbers,
    palette: ICommandPalette | null,
    translator: ITranslator | null
  ): void => {
    const trans = bundleOf(translator);
    const writerOf = extendNotebooks(
      app,
      () => new ScriptWriter(app.serviceManager.contents, trans)
    );

    openFiles(app).provide({
      noteScript: ({ context }, { content }) => {
        if (Array.isArray(content?.cells)) {
          writerOf(context).loaded(content);
        }
      },
      writeScript: async ({
        context,
        path,
        options: { content: notebook }
      }) => {
        if (
          isJsonObject(notebook) &&
          !context.isDisposed &&
          !context.model.collaborative
        ) {
          const { reader } = scrubberOf(context);
          const metadata = metadataOf(notebook);
          const options =
            path === context.path
              ? reader.optionsFor(metadata)
              : (await reader.resolve(metadata, path)).options;
          if (options) {
            await writerOf(context).saved(path, notebook, options);
          }
        }
      }
    });

    for (const [id, label, mode] of [
      [
        'nbscribe:toggle-script-on-save',
        trans.__('Write Script on Save'),
        'all'
      ],
      [
        'nbscribe:toggle-tagged-script-on-save',
        trans.__('Write Script of Cells Tagged "export" on Save'),
        'tagged'
      ]
    ] as const) {
      addScrubCommand({ app, tracker, palette, scrubberOf, trans }, id, {
        label,
        failure: trans.__('Cannot Change Script on Save'),
        isToggled: options => options.scriptOnSave === mode,
        execute: scrubber =>
          changeOption(
            scrubber,
            'scriptOnSave',
            current => (current === mode ? 'off' : mode),
            trans
          )
      });
    }
  }
};
