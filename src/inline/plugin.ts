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
import { ORIGIN_MIME } from '../core/notebook/cells';
import { hideOutputs } from '../host/hiddenoutputs';
import { bundleOf } from '../host/translation';
import { extendNotebooks, extendPanels } from '../host/notebooks';
import { ServerRoute } from '../host/server';
import { Settings } from '../host/settings';
import { IExpressionTrust, IInlineValues } from '../tokens';
import { CellValues } from './cellvalues';
import { addCommands } from './commands';
import { findDoubts } from './doubts';
import { NotebookValues } from './notebookvalues';
import { OutlineValues } from './outline';
import { bindingOf, bindRenderers } from './panelbinding';
import {
  ExpressionRenderer,
  MARKDOWN_MIME,
  wrapMarkdownFactory
} from './renderer';
import { warnOfOtherRenderer } from './otherrenderer';
import { OutdatedCount } from './results/count';
import { OutputMarks } from './results/outputmarks';
import { describePlan } from './results/reasons';
import { Updater } from './results/updater';
import { Runner } from './runner';
import { INLINE_DEFAULTS, sizeLimitOf } from './settings';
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

    hideOutputs(rendermime, ORIGIN_MIME);

    const route = new ServerRoute(app.serviceManager.contents, 'inputs');
    const runnerOf = extendNotebooks(app, context => {
      const values = new NotebookValues({
        context,
        route,
        isVisible: () =>
          !!tracker.find(panel => panel.context === context && panel.isVisible),
        settings,
        trust: trust?.forNotebook(context) ?? null
      });
      const { sessionContext } = context;
      return new Runner({
        commands: app.commands,
        values,
        sessionContext,
        trans
      });
    });
    const updaters = new WeakMap<Runner, Updater>();
    const updaterOf = ({ context }: NotebookPanel): Updater => {
      const runner = runnerOf(context);
      const updater =
        updaters.get(runner) ??
        new Updater({ runner, session: context.sessionContext, trans });
      updaters.set(runner, updater);
      return updater;
    };
    const viewOf = ({
      content,
      context
    }: NotebookPanel): Parameters<typeof bindRenderers>[0] => ({
      notebook: content,
      runner: runnerOf(context),
      tooltip,
      trans
    });
    extendPanels(app, panel => bindRenderers(viewOf(panel)));
    extendPanels(app, panel => {
      const { results } = runnerOf(panel.context).values;
      return new OutputMarks({ panel, results, trans });
    });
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
    const update = addCommands({
      app,
      tracker,
      palette,
      trans,
      runnerOf: panel => runnerOf(panel.context),
      updaterOf
    });
    extendPanels(
      app,
      panel =>
        new OutdatedCount({
          panel,
          values: runnerOf(panel.context).values,
          updater: updaterOf(panel),
          update: () => update(panel),
          trans
        })
    );

    return {
      update: panel => updaterOf(panel).update(panel),
      describeUpdate: context =>
        describePlan(runnerOf(context).values.results.plan(), trans),
      runAfresh: panel => updaterOf(panel).runAfresh(panel),
      doubts: context => findDoubts(runnerOf(context).values, trans),
      bindCaption: (panel, cell, renderer) => {
        if (renderer instanceof ExpressionRenderer) {
          renderer.bind(bindingOf(() => cell, viewOf(panel)));
        }
      },
      preview: ({ model, renderer }, rendermime) => {
        if (renderer instanceof ExpressionRenderer) {
          const notebook = {
            enabled: true,
            sizeLimit: sizeLimitOf(settings),
            trust: null,
            whyOutdated: () => undefined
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
