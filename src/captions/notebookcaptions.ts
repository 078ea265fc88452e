import { MarkdownCell, type Cell } from '@jupyterlab/cells';
import type { NotebookPanel } from '@jupyterlab/notebook';
import type { TranslationBundle } from '@jupyterlab/translation';
import { Throttler } from '@lumino/polling';
import { Signal } from '@lumino/signaling';
import type { Widget } from '@lumino/widgets';
import type { ICaption } from '../core/expressions/celloptions';
import { cellCaption } from '../host/cellprose';
import { sourceOf } from '../host/notebooks';
import type { IInlineValues } from '../tokens';
import { CaptionView } from './captionview';
import { References, type ITarget } from './references';

const PAUSE_MS = 250;

/** Numbers the figures and tables in one view of a notebook, until that closes. */
export class NotebookCaptions {
  constructor(options: NotebookCaptions.IOptions) {
    const { panel } = options;
    this._options = options;
    panel.context.model.contentChanged.connect(this._schedule, this);
    panel.disposed.connect(() => {
      this._throttler.dispose();
      Signal.clearData(this);
    });
    this._update();
  }

  private _schedule(): void {
    // Rejected when the notebook closes first.
    this._throttler.invoke().catch(() => undefined);
  }

  private _update(): void {
    const counts = { fig: 0, tbl: 0 };
    const before = this._numbering();
    this._targets.clear();
    for (const cell of this._options.panel.content.widgets) {
      const caption = cellCaption(cell.model);
      let target: ITarget | undefined;
      if (caption?.label && !this._targets.has(caption.label)) {
        target = this._target(cell, caption, ++counts[caption.kind]);
        this._targets.set(caption.label, target);
      }
      if (caption) {
        const markdown = this._markdown(caption, target);
        this._viewOf(cell).draw(caption.kind, markdown).catch(console.error);
      } else {
        this._views.get(cell)?.dispose();
      }
      if (cell instanceof MarkdownCell && sourceOf(cell.model).includes('@')) {
        this._link(cell.renderer);
      }
    }
    if (this._numbering() !== before) {
      this._references.forEach(references => references.update());
    }
  }

  private _numbering(): string {
    return [...this._targets.keys()].join(' ');
  }

  private _target(cell: Cell, { kind }: ICaption, number: number): ITarget {
    const { panel, trans } = this._options;
    return {
      name:
        kind === 'fig'
          ? trans.__('Figure %1', number)
          : trans.__('Table %1', number),
      number,
      show: () => void panel.content.scrollToCell(cell)
    };
  }

  private _markdown({ label, text }: ICaption, target?: ITarget): string {
    const { trans } = this._options;
    const name = target?.name ?? trans.__('An earlier cell has this label');
    // The empty element keeps a caption such as "1. Quarter" from being a list.
    return label ? `**${name}${text && ':'}** ${text}` : `<span></span>${text}`;
  }

  private _viewOf(cell: Cell): CaptionView {
    const { panel, values } = this._options;
    let view = this._views.get(cell);
    if (!view || view.isDisposed) {
      const created = new CaptionView(cell, panel.content.rendermime);
      cell.disposed.connect(() => created.dispose(), created);
      values?.bindCaption(panel, cell.model, created.renderer);
      this._link(created.renderer);
      this._views.set(cell, (view = created));
    }
    return view;
  }

  private _link(renderer: Widget): void {
    if (!this._references.has(renderer)) {
      const references = new References(renderer.node, {
        find: label => this._targets.get(label),
        trans: this._options.trans
      });
      this._references.set(renderer, references);
      renderer.disposed.connect(() => {
        references.dispose();
        this._references.delete(renderer);
      });
    }
  }

  private _options: NotebookCaptions.IOptions;
  private _references = new Map<Widget, References>();
  private _targets = new Map<string, ITarget>();
  private _throttler = new Throttler(() => this._update(), {
    limit: PAUSE_MS,
    edge: 'trailing'
  });
  private _views = new WeakMap<Cell, CaptionView>();
}

export namespace NotebookCaptions {
  export interface IOptions {
    panel: NotebookPanel;
    values: IInlineValues | null;
    trans: TranslationBundle;
  }
}
