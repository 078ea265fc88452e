import { DOMUtils } from '@jupyterlab/apputils';
import { PathExt } from '@jupyterlab/coreutils';
import { ReactWidget } from '@jupyterlab/ui-components';
import type { Message } from '@lumino/messaging';
import { Debouncer } from '@lumino/polling';
import * as React from 'react';
import type { INotebook } from '../../core/notebook/value';
import { catchLostFocus } from '../../host/focus';
import type { IComparedVersion, IComparison } from '../../tokens';
import { compareIcon } from '../icons';
import { NotebookChanges } from './notebook';
import { Services, type IServices } from './services';

/** A comparison follows its notebook after this pause in typing. */
const FOLLOW_DELAY_MS = 400;

/** A tab with two versions of a notebook side by side. It closes with that notebook. */
export class ComparisonView extends ReactWidget {
  constructor({ comparison, ...services }: ComparisonView.IOptions) {
    super();
    this._comparison = comparison;
    this._services = services;
    this.id = DOMUtils.createDomID();
    this.addClass('jp-nbscribe-compare');
    this.node.tabIndex = 0;
    this.node.setAttribute('role', 'region');
    catchLostFocus(this.node, () => this.activate());
    this.title.icon = compareIcon;
    this.title.closable = true;
    this.node.dataset.comparison = comparison.kind;
    this._name();
    const { context } = comparison;
    context.pathChanged.connect(this._name, this);
    context.disposed.connect(this.dispose, this);
    context.model.contentChanged.connect(
      () => void this._follow.invoke().catch(() => undefined),
      this
    );
  }

  get comparison(): IComparison {
    return this._comparison;
  }

  set comparison(value: IComparison) {
    this._comparison = value;
    this.node.dataset.comparison = value.kind;
    this._shown++;
    this.node.scrollTop = 0;
    this.update();
  }

  override dispose(): void {
    this._follow.dispose();
    super.dispose();
  }

  protected render(): React.ReactElement {
    const { earlier, current, cellAction } = this._comparison;
    const read = ({ notebook }: IComparedVersion): INotebook =>
      typeof notebook === 'function' ? notebook() : notebook;
    return (
      <Services.Provider value={this._services}>
        <NotebookChanges
          key={this._shown}
          titles={[earlier.title, current.title]}
          earlier={read(earlier)}
          current={read(current)}
          cellAction={cellAction}
        />
      </Services.Provider>
    );
  }

  protected override onAfterShow(): void {
    this.update();
  }

  protected override onActivateRequest(): void {
    this.node.focus({ preventScroll: true });
  }

  protected override onCloseRequest(message: Message): void {
    super.onCloseRequest(message);
    this.dispose();
  }

  private _name(): void {
    const name = PathExt.basename(this._comparison.context.path);
    this.title.label = this.title.caption = this._services.trans.__(
      'Changes in %1',
      name
    );
    this.node.setAttribute('aria-label', this.title.label);
  }

  private _comparison: IComparison;
  private _follow = new Debouncer(
    () => this.isVisible && this.update(),
    FOLLOW_DELAY_MS
  );
  private _services: IServices;
  /** Counts the comparisons, so that each starts with its folds closed. */
  private _shown = 0;
}

export namespace ComparisonView {
  export interface IOptions extends IServices {
    comparison: IComparison;
  }
}
