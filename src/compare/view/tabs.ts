import type { JupyterFrontEnd } from '@jupyterlab/application';
import type { IRenderMimeRegistry } from '@jupyterlab/rendermime';
import type { TranslationBundle } from '@jupyterlab/translation';
import type { NotebookContext } from '../../host/notebooks';
import { addBesideNotebooks, reveal } from '../../host/shell';
import type { IComparison } from '../../tokens';
import { ComparisonView } from './widget';

/** The comparisons that are open, one for each notebook at most. */
export class ComparisonTabs {
  constructor(
    private readonly _app: JupyterFrontEnd,
    private readonly _rendermime: IRenderMimeRegistry,
    private readonly _trans: TranslationBundle
  ) {}

  show(comparison: IComparison): void {
    const { context } = comparison;
    if (context.isDisposed) {
      return;
    }
    let view = this._views.get(context);
    if (view) {
      view.comparison = comparison;
    } else {
      // Not the notebook's own registry, whose widget renderers talk to its kernel.
      const rendermime = this._rendermime.clone({
        resolver: context.urlResolver
      });
      view = new ComparisonView({ comparison, rendermime, trans: this._trans });
      this._views.set(context, view);
      view.disposed.connect(() => this._views.delete(context));
      addBesideNotebooks(this._app, view, { mode: 'tab-after' });
    }
    reveal(this._app, view);
  }

  update(comparison: IComparison): void {
    const view = this._views.get(comparison.context);
    if (view?.comparison.kind === comparison.kind) {
      view.comparison = comparison;
    }
  }

  private _views = new WeakMap<NotebookContext, ComparisonView>();
}
