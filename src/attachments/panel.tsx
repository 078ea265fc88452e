import type { INotebookTracker, NotebookPanel } from '@jupyterlab/notebook';
import type { TranslationBundle } from '@jupyterlab/translation';
import { Button, ReactWidget } from '@jupyterlab/ui-components';
import type { Message } from '@lumino/messaging';
import { Throttler } from '@lumino/polling';
import * as React from 'react';
import { formatSize } from '../host/format';
import { emptyState, type ColumnPanel } from '../host/sidepanel';
import { ItemActions } from './itemactions';
import { listItems } from './items';
import { Row } from './row';

/** Rows are drawn this many at a time, since a report may store thousands of values. */
const PAGE = 100;

type Scope = 'cell' | 'notebook';

/** Let the side panel list what the current notebook carries. */
export function fillPanel(
  panel: ColumnPanel,
  tracker: INotebookTracker,
  trans: TranslationBundle
): void {
  panel.header.addWidget(ReactWidget.create(<h2>{panel.title.caption}</h2>));
  panel.content.addWidget(new AttachmentList(tracker, trans));
}

class AttachmentList extends ReactWidget {
  constructor(tracker: INotebookTracker, trans: TranslationBundle) {
    super();
    this._tracker = tracker;
    this._trans = trans;
    this.addClass('jp-nbscribe-attachments-list');
    tracker.currentChanged.connect(this._follow, this);
    tracker.activeCellChanged.connect(this._refresh, this);
    this._follow();
  }

  override dispose(): void {
    this._throttler.dispose();
    super.dispose();
  }

  protected override onAfterShow(msg: Message): void {
    super.onAfterShow(msg);
    this.update();
  }

  protected render(): React.ReactElement {
    const trans = this._trans;
    const scopes: [Scope, string][] = [
      ['cell', trans.__('Active Cell')],
      ['notebook', trans.__('Notebook')]
    ];
    return (
      <>
        <div
          className="jp-nbscribe-attachments-scope"
          role="group"
          aria-label={trans.__('Show the attachments of')}
        >
          {scopes.map(([scope, label]) => (
            <button
              key={scope}
              aria-pressed={scope === this._scope}
              onClick={() => {
                this._scope = scope;
                this.update();
              }}
            >
              {label}
            </button>
          ))}
        </div>
        {this.isVisible && this._renderList()}
      </>
    );
  }

  private _renderList(): React.ReactElement {
    const trans = this._trans;
    const panel = this._panel;
    if (!panel || panel.isDisposed) {
      return emptyState(trans.__('Open a notebook to see its attachments.'));
    }
    const isWhole = this._scope === 'notebook';
    const active = panel.content.activeCell?.model;
    const items =
      isWhole || active
        ? listItems(panel.context.model, isWhole ? undefined : active)
        : [];
    if (items.length === 0) {
      return emptyState(
        isWhole
          ? trans.__('This notebook has no attachments.')
          : trans.__('This cell has no attachments.'),
        trans.__('Drop a file on a Markdown cell, or use Edit > Attach File.')
      );
    }
    const actions = new ItemActions(panel, trans);
    const total = formatSize(items.reduce((sum, { size }) => sum + size, 0));
    return (
      <>
        <ul>
          {items.slice(0, this._shown).map(item => (
            <Row
              key={`${item.cell?.id}/${item.key}`}
              item={item}
              actions={actions}
              showCell={isWhole}
              trans={trans}
            />
          ))}
        </ul>
        <div className="jp-nbscribe-attachments-total">
          {trans._n('%1 item, %2', '%1 items, %2', items.length, total)}
          {items.length > this._shown && (
            <Button
              minimal
              small
              onClick={() => {
                this._shown += PAGE;
                this.update();
              }}
            >
              {trans.__('Show More')}
            </Button>
          )}
        </div>
      </>
    );
  }

  private _follow(): void {
    this._panel?.context.model.contentChanged.disconnect(this._refresh, this);
    this._panel = this._tracker.currentWidget;
    this._panel?.context.model.contentChanged.connect(this._refresh, this);
    this._shown = PAGE;
    this.update();
  }

  private _refresh(): void {
    if (this.isVisible) {
      void this._throttler.invoke();
    }
  }

  private _panel: NotebookPanel | null = null;
  private _scope: Scope = 'notebook';
  private _shown = PAGE;
  private _throttler = new Throttler(() => this.update(), {
    limit: 100,
    edge: 'trailing'
  });
  private _tracker: INotebookTracker;
  private _trans: TranslationBundle;
}
