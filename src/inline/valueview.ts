import type { IRenderMimeRegistry } from '@jupyterlab/rendermime';
import type { TranslationBundle } from '@jupyterlab/translation';
import { MessageLoop, type Message } from '@lumino/messaging';
import { Widget } from '@lumino/widgets';
import { isSameJson } from '../core/json';
import { plainText, type IDisplay } from '../core/expressions/storedvalue';
import { formatSize } from '../host/format';
import type { IShownValue } from './cellvalues';
import { describeValue } from './description';
import { foldedText } from './foldedtext';
import type { IRemedy } from './remedies';
import { renderRich } from './richvalue';
import type { ValueTooltip } from './tooltip';

/** The element that stands for one expression in a rendered cell. */
export class ValueView {
  constructor(options: ValueView.IOptions) {
    this._options = options;
    this.node.className = 'jp-nbscribe-value';
    options.tooltip.watch(
      this.node,
      () =>
        this._shown && {
          shown: this._shown,
          remedy: options.remedy?.(this._shown)
        }
    );
  }

  readonly node = document.createElement('span');

  /** Show a value. The content is left alone when only its state has changed. */
  show(shown: IShownValue, inMath: boolean): void {
    const { node } = this;
    const before = this._shown;
    this._shown = shown;
    if (!before || inMath !== this._inMath || !sameContent(before, shown)) {
      this._inMath = inMath;
      this._drawContent(shown);
    }
    const { state, problem } = shown;
    const needsMark =
      !!problem || ['error', 'blocked', 'stale'].includes(state);
    node.dataset.state = state;
    node.classList.toggle('jp-mod-math', inMath);
    node.classList.toggle('jp-mod-problem', !!problem);
    node.tabIndex = inMath && !needsMark ? -1 : 0;
    node.setAttribute('aria-busy', String(state === 'pending'));
    node.setAttribute(
      'aria-description',
      `${shown.expression.code}: ${describeValue(shown, this._options.trans)}`
    );
    this._options.tooltip.refresh(node);
  }

  /** Pass on a lifecycle message of the cell's renderer, as a layout would. */
  relay(msg: Message): void {
    this._widgets.forEach(widget => MessageLoop.sendMessage(widget, msg));
  }

  dispose(): void {
    this._options.tooltip.release(this.node);
    this._clear();
  }

  private _drawContent({ expression, value, trusted }: IShownValue): void {
    const { node } = this;
    this._clear();
    const hasDisplays = !!value && 'displays' in value;
    node.classList.toggle('jp-mod-source', !hasDisplays);
    if (this._inMath) {
      return;
    }
    if (hasDisplays) {
      value.displays.forEach(display => this._addDisplay(display, trusted));
      return;
    }
    this._addText(expression.text);
    if (value && 'tooLarge' in value) {
      const notice = node.appendChild(document.createElement('span'));
      notice.className = 'jp-nbscribe-notice';
      notice.textContent = this._options.trans.__(
        'too large to show (%1)',
        formatSize(value.tooLarge.size)
      );
    }
  }

  private _addDisplay(display: IDisplay, trusted: boolean): void {
    const { host, rendermime } = this._options;
    const rich = renderRich(display, trusted, rendermime);
    if (!rich) {
      this._addText(plainText(display));
      return;
    }
    const { widget, isBlock } = rich;
    this._widgets.push(widget);
    if (host.isAttached) {
      MessageLoop.sendMessage(widget, Widget.Msg.BeforeAttach);
    }
    this.node.append(widget.node);
    if (host.isAttached) {
      MessageLoop.sendMessage(widget, Widget.Msg.AfterAttach);
    }
    isBlock.then(
      block =>
        !widget.isDisposed && block && this.node.classList.add('jp-mod-block'),
      error => {
        console.error('nbscribe could not render a value.', error);
        widget.node.textContent = plainText(display);
      }
    );
  }

  private _addText(text: string): void {
    this.node.append(foldedText(text, this._options.trans));
  }

  private _clear(): void {
    for (const widget of this._widgets.splice(0)) {
      // `dispose` would throw on a node that a redraw has already taken off the page.
      if (widget.isAttached) {
        MessageLoop.sendMessage(widget, Widget.Msg.BeforeDetach);
        MessageLoop.sendMessage(widget, Widget.Msg.AfterDetach);
      }
      widget.dispose();
    }
    this.node.replaceChildren();
    this.node.classList.remove('jp-mod-block');
  }

  private _inMath = false;
  private _options: ValueView.IOptions;
  private _shown: IShownValue | null = null;
  private _widgets: Widget[] = [];
}

export namespace ValueView {
  export interface IOptions {
    /** The widget in whose node the view lives. */
    host: Widget;
    rendermime: IRenderMimeRegistry;
    tooltip: ValueTooltip;
    remedy?: (shown: IShownValue) => IRemedy | null;
    trans: TranslationBundle;
  }
}

function sameContent(a: IShownValue, b: IShownValue): boolean {
  return (
    a.expression.text === b.expression.text &&
    a.trusted === b.trusted &&
    isSameJson(a.value, b.value)
  );
}
