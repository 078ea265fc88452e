import type { NotebookPanel } from '@jupyterlab/notebook';
import type { TranslationBundle } from '@jupyterlab/translation';
import {
  Button,
  closeIcon,
  ReactWidget,
  type LabIcon
} from '@jupyterlab/ui-components';
import * as React from 'react';
import { catchLostFocus } from './focus';

/** A one-line notice above a notebook, which asks for no answer. */
export class Banner extends ReactWidget {
  /** @param floats For one that comes while the user types, and must push no cell aside. */
  constructor(panel: NotebookPanel, trans: TranslationBundle, floats = false) {
    super();
    this._floats = floats;
    this.toggleClass('jp-mod-floating', floats);
    this._panel = panel;
    this._trans = trans;
    this.addClass('jp-nbscribe-banner');
    this.node.setAttribute('role', 'status');
    catchLostFocus(this.node, () => panel.content.activate());
  }

  /** Show a notice, or none. */
  display(notice: Banner.INotice | null): void {
    this._notice = notice;
    // Not before, so that a notebook with nothing to say opens no slower.
    if (notice && !this.node.parentNode && !this.isDisposed) {
      if (this._floats) {
        this._panel.node.append(this.node);
      } else {
        this._panel.contentHeader.addWidget(this);
      }
    }
    if (this.node.parentNode) {
      this.setHidden(!notice);
      this.update();
    }
  }

  protected render(): React.ReactElement | null {
    if (!this._notice) {
      return null;
    }
    const { icon, message, actions, onDismiss } = this._notice;
    const dismiss = this._trans.__('Dismiss');
    return (
      <>
        <icon.react tag="span" elementPosition="center" />
        <span className="jp-nbscribe-banner-message" title={message}>
          {message}
        </span>
        {actions.map(({ label, onClick }) => (
          <Button
            key={label}
            className="jp-nbscribe-banner-action"
            minimal
            small
            onClick={onClick}
          >
            {label}
          </Button>
        ))}
        <Button
          className="jp-nbscribe-banner-dismiss"
          minimal
          small
          title={dismiss}
          aria-label={dismiss}
          onClick={() => {
            this.display(null);
            onDismiss?.();
          }}
        >
          <closeIcon.react tag="span" elementPosition="center" />
        </Button>
      </>
    );
  }

  private _floats: boolean;
  private _notice: Banner.INotice | null = null;
  private _panel: NotebookPanel;
  private _trans: TranslationBundle;
}

export namespace Banner {
  export interface INotice {
    icon: LabIcon;
    message: string;
    actions: { label: string; onClick: () => void }[];
    onDismiss?: () => void;
  }
}
