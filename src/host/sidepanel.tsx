import type { TranslationBundle } from '@jupyterlab/translation';
import {
  ReactWidget,
  SidePanel,
  type LabIcon
} from '@jupyterlab/ui-components';
import { Signal, type ISignal } from '@lumino/signaling';
import { Panel, type Widget } from '@lumino/widgets';
import * as React from 'react';
import { messageOf } from './errors';
import { catchLostFocus } from './focus';

/**
 * JupyterLab's side panel, as one column in place of its sections that fold. It is empty
 * until it is first shown.
 */
export class ColumnPanel extends SidePanel {
  constructor(options: ColumnPanel.IOptions) {
    super({ content: new Panel() });
    const { id, icon, caption } = options;
    this._options = options;
    this.id = id;
    this.title.icon = icon;
    this.title.caption = caption;
    this.addClass('jp-nbscribe-sidePanel');
    this.addClass(`jp-${id}`);
    this.content.node.setAttribute('aria-label', caption);
    this.content.node.tabIndex = -1;
    catchLostFocus(this.content.node, () => this.content.node.focus());
  }

  get visibilityChanged(): ISignal<this, boolean> {
    return this._visibilityChanged;
  }

  /** Take the focus. Activation does not, since restoring the layout activates a panel too. */
  async focus(): Promise<void> {
    // The command palette, in closing, first gives the focus back to the notebook.
    await new Promise(resolve => setTimeout(resolve));
    this.content.node.focus();
  }

  protected override onAfterAttach(): void {
    this._setVisible(this.isVisible);
  }

  protected override onAfterShow(): void {
    this._setVisible(true);
  }

  protected override onAfterHide(): void {
    this._setVisible(false);
  }

  private _setVisible(isVisible: boolean): void {
    if (isVisible) {
      this._filling ??= this._fill();
    }
    this._visibilityChanged.emit(isVisible);
  }

  private async _fill(): Promise<void> {
    const { fill, trans } = this._options;
    this._failure?.dispose();
    try {
      await fill(this);
    } catch (error) {
      this._filling = null;
      this._failure = ReactWidget.create(
        emptyState(
          trans.__(
            'This panel could not be loaded. Close it and open it to try again, or reload the page.'
          ),
          messageOf(error)
        )
      );
      this.content.addWidget(this._failure);
    }
  }

  private _failure: Widget | null = null;
  private _filling: Promise<void> | null = null;
  private _options: ColumnPanel.IOptions;
  private _visibilityChanged = new Signal<this, boolean>(this);
}

export namespace ColumnPanel {
  export interface IOptions {
    id: string;
    icon: LabIcon;
    caption: string;
    /** Loads the code of the contents, and adds them. */
    fill: (panel: ColumnPanel) => Promise<void>;
    trans: TranslationBundle;
  }
}

/** What a side panel says when it has nothing to list, a paragraph a line. */
export function emptyState(...lines: string[]): React.ReactElement {
  return (
    <div className="jp-nbscribe-sidePanel-empty">
      {lines.map(line => (
        <p key={line}>{line}</p>
      ))}
    </div>
  );
}
