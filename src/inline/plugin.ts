import type {
  JupyterFrontEnd,
  JupyterFrontEndPlugin
} from '@jupyterlab/application';
import { ICommandPalette } from '@jupyterlab/apputils';
import { INotebookTracker, type NotebookPanel } from '@jupyterlab/notebook';
import { IRenderMimeRegistry } from '@jupyterlab/rendermime';
import { ISettingRegistry } from '@jupyterlab/settingregistry';
import { ITableOfContentsTracker } from '@jupyterlab/toc';
import { ITranslator } from '@jupyterlab/translation';
import { bundleOf } from '../host/translation';
import { extendNotebooks, extendPanels } from '../host/notebooks';
import { Settings } from '../host/settings';
import { IExpressionTrust, IInlineValues } from '../tokens';
import { CellValues } from './cellvalues';
import { addCommands } from './commands';
import { findDoubts } from './doubts';
import { NotebookValues } from './notebookvalues';
import { OutlineValues } from './outline';
import { bindRenderers } from './panelbinding';
import {
  ExpressionRenderer,
  MARKDOWN_MIME,
  wrapMarkdownFactory
} from './renderer';
import { warnOfOtherRenderer } from './otherrenderer';
import { Runner } from './runner';
import { INLINE_DEFAULTS, sizeLimitOf } from './settings';
import { StaleCount } from './stalecount';
import { ValueTooltip } from './tooltip';

export const inlinePlugin: JupyterFrontEndPlugin<IInlineValues> = {
  id: 'nbscribe:inline',
  description:
    'Evaluates << expressions >> in markdown cells and shows their values.',
  autoStart: true,
  provides: IInlineValues,
  requires: [IRenderMimeRegistry, INotebookTracker],
  optional: [
    IExpressionTrust,
    ISettingRegistry,
    ICommandPalette,
    ITableOfContentsTracker,
    ITranslator
  ],
  activate: (
    app: JupyterFrontEnd,
    rendermime: IRenderMimeRegistry,
    tracker: INotebookTracker,
    trust: IExpressionTrust | null,
    registry: ISettingRegistry | null,
    palette: ICommandPalette | null,
    outlines: ITableOfContentsTracker | null,
    translator: ITranslator | null
  ): IInlineValues => {
    const trans = bundleOf(translator);
    const tooltip = new ValueTooltip(app.shell.node, trans);
    const settings = new Settings(registry, inlinePlugin.id, INLINE_DEFAULTS);

    const stock = rendermime.getFactory(MARKDOWN_MIME);
    if (stock) {
      rendermime.addFactory(
        wrapMarkdownFactory(stock),
        rendermime.getRank(MARKDOWN_MIME)
      );
    }

    const runnerOf = extendNotebooks(app, context => {
      const { model, sessionContext } = context;
      const values = new NotebookValues({
        model,
        settings,
        trust: trust?.forNotebook(context) ?? null
      });
      return new Runner({
        commands: app.commands,
        values,
        sessionContext,
        trans
      });
    });
    extendPanels(app, ({ content, context }) =>
      bindRenderers({
        notebook: content,
        values: runnerOf(context).values,
        tooltip,
        trans
      })
    );
    extendPanels(app, panel =>
      warnOfOtherRenderer(panel, runnerOf(panel.context).values, trans)
    );
    if (outlines) {
      extendPanels(
        app,
        panel =>
          new OutlineValues({
            panel,
            tracker: outlines,
            values: runnerOf(panel.context).values
          })
      );
    }
    addCommands({
      app,
      tracker,
      palette,
      trans,
      runnerOf: panel => runnerOf(panel.context)
    });

    const runAll = async (panel: NotebookPanel): Promise<void> => {
      // JupyterLab's command acts on the current notebook.
      app.shell.activateById(panel.id);
      await app.commands.execute('notebook:run-all-cells');
      await runnerOf(panel.context).settled();
    };
    extendPanels(
      app,
      panel =>
        new StaleCount({
          panel,
          values: runnerOf(panel.context).values,
          runAll: () => void runAll(panel),
          trans
        })
    );

    return {
      runAll,
      doubts: context => findDoubts(runnerOf(context).values, trans),
      bindCaption: ({ content, context }, cell, renderer) => {
        if (renderer instanceof ExpressionRenderer) {
          renderer.bind({
            values: () => runnerOf(context).values.of(cell),
            rendermime: content.rendermime,
            tooltip,
            trans
          });
        }
      },
      preview: ({ model, renderer }, rendermime) => {
        if (renderer instanceof ExpressionRenderer) {
          const notebook = {
            enabled: true,
            sizeLimit: sizeLimitOf(settings),
            trust: null,
            codeAbove: () => null
          };
          renderer.bind({
            values: () => new CellValues({ model, notebook }),
            rendermime,
            tooltip,
            trans
          });
        }
      }
    };
  }
};
