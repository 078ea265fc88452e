import type { JupyterFrontEnd } from '@jupyterlab/application';
import {
  DOMUtils,
  MainAreaWidget,
  WidgetTracker,
  type IThemeManager
} from '@jupyterlab/apputils';
import { PathExt } from '@jupyterlab/coreutils';
import type { NotebookPanel } from '@jupyterlab/notebook';
import type { TranslationBundle } from '@jupyterlab/translation';
import {
  fileIcon,
  refreshIcon,
  ToolbarButton
} from '@jupyterlab/ui-components';
import type { ServerRoute } from '../host/server';
import { addBesideNotebooks, reveal } from '../host/shell';
import type { IInlineValues } from '../tokens';
import { DocumentPreview } from './preview';

type PreviewTab = MainAreaWidget<DocumentPreview>;

/** The previews that are open, one for each notebook at most. */
export class PreviewTabs {
  constructor(
    app: JupyterFrontEnd,
    themes: IThemeManager | null,
    trans: TranslationBundle
  ) {
    this._app = app;
    this._trans = trans;
    themes?.themeChanged.connect(() =>
      this._tabs.forEach(({ content }) => content.redraw())
    );
  }

  /** Open the preview of a notebook, or bring it up to date. */
  async show(
    { context, id }: NotebookPanel,
    route: ServerRoute,
    values: IInlineValues | null
  ): Promise<void> {
    const { _app: app, _tabs: tabs, _trans: trans } = this;
    let tab = tabs.find(({ content }) => content.context === context);
    const content =
      tab?.content ?? new DocumentPreview({ context, route, values, trans });
    const shown = content.refresh();
    if (!tab) {
      tab = createTab(content, shown, trans);
      addBesideNotebooks(app, tab, { mode: 'split-right', ref: id });
      await tabs.add(tab);
    }
    reveal(app, tab);
    await shown;
  }

  private _app: JupyterFrontEnd;
  private _tabs = new WidgetTracker<PreviewTab>({
    namespace: 'nbscribe-preview'
  });
  private _trans: TranslationBundle;
}

/** A tab that follows its notebook's name, and closes with it. */
function createTab(
  content: DocumentPreview,
  shown: Promise<void>,
  trans: TranslationBundle
): PreviewTab {
  const { context } = content;
  const tab = new MainAreaWidget({ content, reveal: shown });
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
