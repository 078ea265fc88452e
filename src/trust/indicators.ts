// The three places that show whether a notebook is trusted.
import type { INotebookTracker, NotebookPanel } from '@jupyterlab/notebook';
import type { IStatusBar } from '@jupyterlab/statusbar';
import type { TranslationBundle } from '@jupyterlab/translation';
import {
  notTrustedIcon,
  ToolbarButton,
  trustedIcon
} from '@jupyterlab/ui-components';
import { Signal } from '@lumino/signaling';
import { Panel, Widget } from '@lumino/widgets';
import { Banner } from '../host/banner';
import { isAllTrusted, needsTrust } from './notebooktrust';
import type { TrustStatus } from './status';

export interface IIndicatorOptions {
  statusOf: (panel: NotebookPanel) => TrustStatus;
  review: (panel: NotebookPanel) => void;
  trans: TranslationBundle;
}

export function createToolbarItem(
  panel: NotebookPanel,
  options: IIndicatorOptions
): Widget {
  const { statusOf, review, trans } = options;
  const status = statusOf(panel);
  const onClick = (): void => review(panel);
  const trusted = new ToolbarButton({
    icon: trustedIcon,
    tooltip: trans.__('Notebook trusted'),
    onClick
  });
  const untrusted = new ToolbarButton({
    icon: notTrustedIcon,
    tooltip: trans.__('Notebook not trusted: review it'),
    onClick
  });
  const item = new Panel();
  item.addClass('jp-nbscribe-trustItem');
  const update = (): void => {
    const isTrusted = isAllTrusted(status.heldBack);
    item.node.dataset.trusted = String(isTrusted);
    // A notebook that is unsigned but holds nothing back gets no shield at all.
    const shield = isTrusted
      ? trusted
      : needsTrust(status.heldBack)
        ? untrusted
        : undefined;
    const [shown] = item.widgets;
    if (shown && shown !== shield) {
      shown.parent = null;
    }
    if (shield && shown !== shield) {
      item.addWidget(shield);
    }
  };
  status.changed.connect(update, item);
  item.disposed.connect(() =>
    [trusted, untrusted].forEach(button => button.dispose())
  );
  update();
  return item;
}

/** The notice that leads to the review. Once dismissed, it returns only for new expressions. */
export function createNotice(
  panel: NotebookPanel,
  options: IIndicatorOptions
): Banner {
  const { statusOf, review, trans } = options;
  const status = statusOf(panel);
  const banner = new Banner(panel, trans);
  let dismissed = new Set<string>();
  const update = (): void => {
    const digests = status.heldBack.expressions.map(({ item }) => item.digest);
    banner.display(
      digests.every(digest => dismissed.has(digest))
        ? null
        : {
            icon: notTrustedIcon,
            message: trans._n(
              '%1 expression came from elsewhere and will not run until you trust it.',
              '%1 expressions came from elsewhere and will not run until you trust them.',
              digests.length
            ),
            actions: [
              { label: trans.__('Review'), onClick: () => review(panel) }
            ],
            onDismiss: () => (dismissed = new Set(digests))
          }
    );
  };
  status.changed.connect(update, banner);
  update();
  return banner;
}

/**
 * JupyterLab's indicator counts code cells only, and so may call a notebook with blocked
 * expressions trusted. This item then takes its place (see style/trust.css).
 */
export function addStatusItem(
  statusBar: IStatusBar,
  tracker: INotebookTracker,
  isCurrent: () => boolean,
  { statusOf, trans }: IIndicatorOptions
): () => void {
  const item = new Widget();
  item.addClass('jp-nbscribe-trustStatus');
  item.node.title = trans.__(
    'Notebook not trusted: expressions or stored values are held back.'
  );
  notTrustedIcon.element({
    container: item.node,
    stylesheet: 'statusBar',
    top: '2px'
  });
  const activeStateChanged = new Signal<Widget, void>(item);
  const update = (): void => {
    activeStateChanged.emit();
    // A class, since a `:has()` rule would be checked on changes all over the page.
    document.body.classList.toggle(
      'jp-nbscribe-mod-ownTrustStatus',
      isActive()
    );
  };
  const isActive = (): boolean => {
    const held =
      isCurrent() &&
      tracker.currentWidget &&
      statusOf(tracker.currentWidget).heldBack;
    return !!held && held.codeCells.length === 0 && !isAllTrusted(held);
  };
  statusBar.registerStatusItem('nbscribe:trust', {
    item,
    align: 'right',
    rank: 3,
    isActive,
    activeStateChanged
  });
  tracker.widgetAdded.connect((_, panel) =>
    statusOf(panel).changed.connect(update)
  );
  return update;
}
