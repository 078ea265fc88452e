import type { Language } from '@codemirror/language';
import type { YCellType } from '@jupyter/ydoc';
import type {
  JupyterFrontEnd,
  JupyterFrontEndPlugin
} from '@jupyterlab/application';
import { ICommandPalette } from '@jupyterlab/apputils';
import { MarkdownCell, MarkdownCellModel } from '@jupyterlab/cells';
import {
  CodeMirrorEditor,
  EditorExtensionRegistry,
  IEditorExtensionRegistry,
  IEditorLanguageRegistry
} from '@jupyterlab/codemirror';
import { INotebookTracker } from '@jupyterlab/notebook';
import { ITranslator } from '@jupyterlab/translation';
import { expressionsEnabled, METADATA_KEY } from '../../core/notebookoptions';
import { kernelLanguage } from '../../host/kernellanguage';
import { bundleOf } from '../../host/translation';
import { completeInMarkdown } from '../../host/markdowncompleter';
import {
  activeNotebook,
  extendPanels,
  type NotebookContext
} from '../../host/notebooks';
import { ExpressionCompleter } from './completer';
import { highlightExpressions } from './highlight';
import { wrapSelections } from './wrap';

const WRAP_COMMAND = 'nbscribe:wrap-expression';

export const editorPlugin: JupyterFrontEndPlugin<void> = {
  id: 'nbscribe:editor',
  description:
    'Highlights and completes << expressions >> while a markdown cell is edited.',
  autoStart: true,
  requires: [
    INotebookTracker,
    IEditorExtensionRegistry,
    IEditorLanguageRegistry
  ],
  optional: [ICommandPalette, ITranslator],
  activate: (
    app: JupyterFrontEnd,
    tracker: INotebookTracker,
    extensions: IEditorExtensionRegistry,
    languages: IEditorLanguageRegistry,
    palette: ICommandPalette | null,
    translator: ITranslator | null
  ): void => {
    const trans = bundleOf(translator);
    const contexts = new WeakMap<object, NotebookContext>();
    extendPanels(
      app,
      ({ context }) => void contexts.set(context.model.sharedModel, context)
    );

    const languageOf = async ({
      model,
      sessionContext
    }: NotebookContext): Promise<Language | null | false> => {
      if (!expressionsEnabled(model.getMetadata(METADATA_KEY))) {
        return false;
      }
      const known = languages.findByName(kernelLanguage(sessionContext, model));
      return (
        (known && (await languages.getLanguage(known))?.support?.language) ??
        null
      );
    };
    extensions.addExtension({
      name: 'nbscribe:expressions',
      factory: ({ model }) => {
        const notebook =
          model instanceof MarkdownCellModel &&
          (model.sharedModel as YCellType).notebook;
        const context = notebook && contexts.get(notebook);
        return context
          ? EditorExtensionRegistry.createImmutableExtension(
              highlightExpressions({
                language: () => languageOf(context),
                changed: context.model.metadataChanged,
                trans
              })
            )
          : null;
      }
    });
    completeInMarkdown(app, tracker, new ExpressionCompleter());

    const editedMarkdown = (): CodeMirrorEditor | null => {
      const cell = activeNotebook(app, tracker)?.content.activeCell;
      const editor =
        cell instanceof MarkdownCell &&
        !cell.rendered &&
        !cell.readOnly &&
        cell.editor;
      return editor instanceof CodeMirrorEditor ? editor : null;
    };
    app.commands.addCommand(WRAP_COMMAND, {
      label: trans.__('Wrap Selection in << >>'),
      describedBy: { args: { type: 'object', properties: {} } },
      isEnabled: () => editedMarkdown() !== null,
      execute: () => {
        const editor = editedMarkdown();
        if (editor) {
          wrapSelections(editor.editor);
        }
      }
    });
    palette?.addItem({
      command: WRAP_COMMAND,
      category: trans.__('Inline Expressions')
    });
  }
};
