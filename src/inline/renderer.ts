import { AttachmentsResolver } from '@jupyterlab/attachments';
import { MimeModel, type IRenderMime } from '@jupyterlab/rendermime';
import type { Message } from '@lumino/messaging';
import { Widget } from '@lumino/widgets';
import type { CellValues, IShownValue } from './cellvalues';
import { keepHeadingNumbers, restoreHeadingIds } from './headings';
import { fillSlots, slotSource } from './slots';
import { ValueView } from './valueview';

export const MARKDOWN_MIME = 'text/markdown';

const LIFECYCLE = /^(before|after)-(attach|detach|show|hide)$|^resize$/;

/** A factory like `stock`, whose renderers in markdown cells can show values. */
export function wrapMarkdownFactory(
  stock: IRenderMime.IRendererFactory
): IRenderMime.IRendererFactory {
  return {
    safe: stock.safe,
    mimeTypes: [MARKDOWN_MIME],
    // Only cells resolve attachments; outputs and previews get the stock renderer.
    createRenderer: options =>
      options.resolver instanceof AttachmentsResolver
        ? createCellRenderer(stock, options)
        : stock.createRenderer(options)
  };
}

function createCellRenderer(
  stock: IRenderMime.IRendererFactory,
  options: IRenderMime.IRendererOptions
): ExpressionRenderer {
  const typesetter = options.latexTypesetter;
  // Slots come first, so that no typesetter ever takes a placeholder for math.
  const typeset = (host: HTMLElement): unknown => {
    renderer.makeSlots();
    return typesetter?.typeset(host);
  };
  const latexTypesetter =
    typesetter && Object.assign(Object.create(typesetter), { typeset });
  const inner = stock.createRenderer({ ...options, latexTypesetter });
  const renderer = new ExpressionRenderer({ ...options, inner });
  return renderer;
}

/**
 * Has another renderer draw a markdown cell, and puts values where the expressions are.
 * The two share one node, so that a cell's DOM is just what it would be without this.
 */
export class ExpressionRenderer
  extends Widget
  implements IRenderMime.IRenderer
{
  constructor(options: ExpressionRenderer.IOptions) {
    super({ node: options.inner.node });
    this._options = options;
  }

  /** Tell the renderer whose cell it draws. Until then it knows no expressions. */
  bind(binding: ExpressionRenderer.IBinding): void {
    this._binding = binding;
    if (this._model && this._source.includes('<<')) {
      this.renderModel(this._model).catch(console.error);
    }
  }

  renderModel(model: IRenderMime.IMimeModel): Promise<void> {
    this._model = model;
    this._source = String(model.data[MARKDOWN_MIME]);
    if (!this._values && this._binding && this._source.includes('<<')) {
      this._values = this._binding.values();
      this._values.changed.connect(this.update, this);
    }
    this._markdown = null;
    return this._values
      ? this._enqueue()
      : this._options.inner.renderModel(model);
  }

  /** Turn the placeholders that the inner renderer has just drawn into empty elements. */
  makeSlots(): void {
    this._makeSlots?.();
  }

  override processMessage(msg: Message): void {
    super.processMessage(msg);
    if (LIFECYCLE.test(msg.type)) {
      this._options.inner.processMessage(msg);
      this._views.forEach(view => view.relay(msg));
    }
  }

  override dispose(): void {
    if (this.isDisposed) {
      return;
    }
    super.dispose();
    this._views.splice(0).forEach(view => view.dispose());
    this._options.inner.dispose();
  }

  protected override onAfterAttach(): void {
    if (this._values) {
      this.update();
    }
  }

  protected override onUpdateRequest(): void {
    // Detached while its cell is edited, when every keystroke would redraw it for nothing.
    if (this._values && this.isAttached) {
      this._enqueue().catch(console.error);
    }
  }

  private _enqueue(): Promise<void> {
    const draw = (): Promise<void> => this._draw();
    return (this._drawing = this._drawing.then(draw, draw));
  }

  private async _draw(): Promise<void> {
    const {
      _values: values,
      _model: model,
      _binding: binding,
      _source: source
    } = this;
    if (
      this.isDisposed ||
      !values ||
      !model ||
      !binding ||
      values.model.isDisposed
    ) {
      return;
    }
    const shown = values.find(source).map(found => values.show(found));
    const slotted =
      shown.length > 0
        ? slotSource(source, shown, hasInlineDollars(this._options))
        : null;
    const markdown = slotted?.markdown ?? source;
    if (markdown === this._markdown) {
      this._show(shown);
      return;
    }
    const restoreNumbers =
      this._markdown === null ? null : keepHeadingNumbers(this.node);
    this._markdown = markdown;
    const slots = shown.map(() => document.createElement('span'));
    this._makeSlots = () =>
      slotted && fillSlots(this.node, slotted.placeholders, i => slots[i]);
    const { trusted, metadata } = model;
    await this._options.inner.renderModel(
      new MimeModel({ data: { [MARKDOWN_MIME]: markdown }, trusted, metadata })
    );
    if (this.isDisposed) {
      return;
    }
    this.makeSlots();
    // Not sooner: the typesetter is also called when the cell is attached, before the drawing.
    this._makeSlots = null;
    restoreNumbers?.();
    this._views.splice(shown.length).forEach(view => view.dispose());
    while (this._views.length < shown.length) {
      this._views.push(new ValueView({ ...binding, host: this }));
    }
    if (slotted) {
      slots.forEach((slot, index) => slot.replaceWith(this._views[index].node));
      this._inMath = slotted.inMath;
      this._show(shown);
      const placed = shown.map(({ expression }, i) => ({
        expression,
        node: this._views[i].node
      }));
      await restoreHeadingIds(source, placed, this._options);
    }
  }

  private _show(shown: readonly IShownValue[]): void {
    this._views.forEach((view, index) =>
      view.show(shown[index], this._inMath.has(index))
    );
  }

  private _binding?: ExpressionRenderer.IBinding;
  private _drawing = Promise.resolve();
  private _inMath: ReadonlySet<number> = new Set();
  private _makeSlots: (() => void) | null = null;
  /** What the inner renderer last drew, or `null` if the cell asked for a new drawing. */
  private _markdown: string | null = null;
  private _model?: IRenderMime.IMimeModel;
  private _options: ExpressionRenderer.IOptions;
  private _source = '';
  private _values?: CellValues;
  private _views: ValueView[] = [];
}

export namespace ExpressionRenderer {
  export interface IOptions extends IRenderMime.IRendererOptions {
    inner: IRenderMime.IRenderer;
  }

  export interface IBinding extends Omit<ValueView.IOptions, 'host'> {
    /** Called once, when the cell first holds a `<<`. */
    values(): CellValues;
  }
}

/** From JupyterLab 4.7 on, a user can choose that `$…$` is no math. */
function hasInlineDollars(options: IRenderMime.IRendererOptions): boolean {
  const typesetter = options.latexTypesetter as {
    mathParseOptions?: { dollarInlineMath?: boolean };
  } | null;
  return typesetter?.mathParseOptions?.dollarInlineMath !== false;
}
