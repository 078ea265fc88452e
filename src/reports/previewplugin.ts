import type { JupyterFrontEndPlugin } from '@jupyterlab/application';
import {
  DOMUtils,
  ICommandPalette,
  IThemeManager,
  MainAreaWidget,
  WidgetTracker
} from '@jupyterlab/apputils';
import { PathExt } from '@jupyterlab/coreutils';
import { INotebookTracker } from '@jupyterlab/notebook';
import {
  ITranslator,
  nullTranslator,
  type TranslationBundle
} from '@jupyterlab/translation';
import {
  fileIcon,
  refreshIcon,
  ToolbarButton
} from '@jupyterlab/ui-components';
import { ServerRoute } from '../host/server';
import { addServerCommand } from './command';
import { DocumentPreview } from './preview';

type PreviewTab = MainAreaWidget<DocumentPreview>;

export const previewPlugin: JupyterFrontEndPlugin<void> = {
  id: 'nbscribe:preview',
  description: 'Shows a notebook as one document, in a tab of its own.',
  autoStart: true,
  requires: [INotebookTracker],
  optional: [ICommandPalette, IThemeManager, ITranslator],
  activate: (
    app,
    tracker: INotebookTracker,
    palette: ICommandPalette | null,
    themes: IThemeManager | null,
    translator: ITranslator | null
  ): void => {
    const trans = (translator ?? nullTranslator).load('nbscribe');
    const route = new ServerRoute(app.serviceManager.contents, 'preview');
    const tabs = new WidgetTracker<PreviewTab>({
      namespace: 'nbscribe-preview'
    });
    themes?.themeChanged.connect(() =>
      tabs.forEach(({ content }) => content.redraw())
    );
    addServerCommand({
      app,
      tracker,
      palette,
      trans,
      route,
      id: 'nbscribe:preview-document',
      label: trans.__('Preview as Document'),
      failure: trans.__('Cannot preview this notebook'),
      execute: async ({ context, id }) => {
        let tab = tabs.find(({ content }) => content.context === context);
        const content =
          tab?.content ?? new DocumentPreview({ context, route, trans });
        const shown = content.refresh();
        if (!tab) {
          tab = createTab(content, shown, trans);
          // Notebook 7's main area holds one widget only.
          const area = app.name === 'Jupyter Notebook' ? 'right' : 'main';
          app.shell.add(tab, area, { mode: 'split-right', ref: id });
          await tabs.add(tab);
        }
        app.shell.activateById(tab.id);
        await shown;
      }
    });
  }
};

/** A tab that follows its notebook's name, and closes with it. */
function createTab(
  content: DocumentPreview,
  reveal: Promise<void>,
  trans: TranslationBundle
): PreviewTab {
  const { context } = content;
  const tab = new MainAreaWidget({ content, reveal });
  tab.id = DOMUtils.createDomID();
  tab.toolbar.addItem(
    'refresh',
    new ToolbarButton({
      icon: refreshIcon,
      tooltip: trans.__('Show the notebook as it is now'),
      onClick: () => void content.refresh()
    })
  );
  const name = (): void => {
    content.title.label = trans.__(
      'Preview of %1',
      PathExt.basename(context.path)
    );
  };
  name();
  content.title.icon = fileIcon;
  // Disposing of the tab ends the connections that name it as their receiver.
  context.pathChanged.connect(name, tab);
  context.disposed.connect(() => tab.dispose(), tab);
  return tab;
}
