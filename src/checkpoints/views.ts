import type { JupyterFrontEnd } from '@jupyterlab/application';
import type { NotebookPanel } from '@jupyterlab/notebook';
import { DisposableDelegate } from '@lumino/disposable';
import { Signal, type ISignal } from '@lumino/signaling';
import { extendPanels, type NotebookContext } from '../host/notebooks';

/** The panels of all open notebooks, from before they load until their models go. */
export class Views {
  constructor(app: JupyterFrontEnd) {
    extendPanels(app, panel => {
      const { context } = panel;
      this._panels.add(panel);
      context.saveState.connect(this._onSaveState, this);
      // JupyterLab disposes of this before it disposes of the context.
      return new DisposableDelegate(() => {
        this._panels.delete(panel);
        if (this.of(context).length === 0) {
          this._closing.emit(context);
        }
      });
    });
  }

  /** Emitted when a notebook's last panel closes, while its model can still be read. */
  get closing(): ISignal<this, NotebookContext> {
    return this._closing;
  }

  get startedSaving(): ISignal<this, void> {
    return this._startedSaving;
  }

  of(context: NotebookContext): NotebookPanel[] {
    return [...this._panels].filter(panel => panel.context === context);
  }

  contextAt(path: string): NotebookContext | undefined {
    return [...this._panels].find(({ context }) => context.path === path)
      ?.context;
  }

  private _onSaveState(_: unknown, state: string): void {
    if (state === 'started') {
      this._startedSaving.emit();
    }
  }

  private _closing = new Signal<this, NotebookContext>(this);
  private _panels = new Set<NotebookPanel>();
  private _startedSaving = new Signal<this, void>(this);
}
