import type { TranslationBundle } from '@jupyterlab/translation';
import { HoverBox } from '@jupyterlab/ui-components';
import type { IShownValue } from './cellvalues';
import { describeValue } from './description';
import type { IRemedy } from './remedies';
import { writeSentence } from './results/reasons';

// eslint-disable-next-line no-control-regex
const ANSI_COLOR = /\x1b\[[\d;]*m/g;
const HOVER_DELAY_MS = 300;
const GAP = 4;
const MAX_HEIGHT_SHARE = 0.4;
const MAX_TRACEBACK_LENGTH = 10_000;

type Lookup = () => { shown: IShownValue; remedy?: IRemedy | null } | null;

/** The one tooltip for all values. A `title` would show neither on focus nor a traceback. */
export class ValueTooltip {
  /** @param shell The element that it stays inside. */
  constructor(shell: HTMLElement, trans: TranslationBundle) {
    this._shell = shell;
    this._trans = trans;
    this._node.className = 'jp-nbscribe-tooltip jp-ThemedContainer';
    this._node.id = 'jp-nbscribe-tooltip';
    this._node.setAttribute('role', 'tooltip');
    // The pointer may move onto the tooltip, to scroll or copy a traceback.
    this._node.addEventListener('mouseenter', () =>
      window.clearTimeout(this._timer)
    );
    this._node.addEventListener('mouseleave', () => this._hide());
  }

  /** Show the tooltip when `anchor` is hovered or focused by keyboard. */
  watch(anchor: HTMLElement, lookup: Lookup): void {
    const show = (): void => this._show(anchor, lookup);
    anchor.addEventListener('mouseenter', () => this._later(show));
    anchor.addEventListener('mouseleave', () =>
      this._later(() => this._hide())
    );
    anchor.addEventListener('focus', () => anchor.matches(':hover') || show());
    anchor.addEventListener('keydown', event => {
      const remedy =
        event.key === 'Enter' &&
        event.target === anchor &&
        !event.shiftKey &&
        !event.ctrlKey &&
        lookup()?.remedy;
      if (remedy) {
        event.preventDefault();
        event.stopPropagation();
        remedy.apply();
      }
    });
    anchor.addEventListener(
      'blur',
      () => this._node.matches(':hover') || this.release(anchor)
    );
  }

  /** Bring the tooltip up to date, if it is open on `anchor`. */
  refresh(anchor: HTMLElement): void {
    if (this._open?.anchor === anchor) {
      this._show(anchor, this._open.lookup);
    }
  }

  /** Close the tooltip, if it is open on `anchor`. */
  release(anchor: HTMLElement): void {
    if (this._open?.anchor === anchor) {
      this._hide();
    }
  }

  /** The document's events while the tooltip is open. */
  handleEvent(event: Event): void {
    if (event.target instanceof Node && this._node.contains(event.target)) {
      return;
    }
    if (event.type === 'scroll') {
      this._place();
    } else {
      this._hide();
    }
  }

  private _later(action: () => void): void {
    window.clearTimeout(this._timer);
    this._timer = window.setTimeout(action, HOVER_DELAY_MS);
  }

  private _show(anchor: HTMLElement, lookup: Lookup): void {
    const { shown, remedy } = lookup() ?? {};
    this._hide();
    if (!shown || !anchor.isConnected) {
      return;
    }
    const { expression, value } = shown;
    const traceback =
      value && 'error' in value ? value.error.traceback.join('\n') : '';
    const parts = {
      code: expression.code,
      div: describeValue(shown, this._trans),
      pre: traceback.replace(ANSI_COLOR, '').slice(-MAX_TRACEBACK_LENGTH)
    };
    this._node.replaceChildren(
      ...Object.entries(parts)
        .filter(([, text]) => text)
        .map(([tag, textContent]) =>
          Object.assign(document.createElement(tag), { textContent })
        )
    );
    if (shown.reason ?? shown.declined) {
      writeSentence(this._node.querySelector('div')!, parts.div);
    }
    if (remedy) {
      const button = this._node.appendChild(document.createElement('button'));
      button.textContent = remedy.label;
      button.title = this._trans.__('Or press Enter on the value');
      button.onclick = () => {
        this._hide();
        remedy.apply();
      };
    }
    this._open = { anchor, lookup, listeners: new AbortController() };
    for (const type of ['keydown', 'mousedown', 'scroll']) {
      document.addEventListener(type, this, {
        capture: true,
        signal: this._open.listeners.signal
      });
    }
    anchor.setAttribute('aria-describedby', this._node.id);
    document.body.append(this._node);
    this._place();
  }

  private _place(): void {
    if (this._open) {
      HoverBox.setGeometry({
        anchor: this._open.anchor.getBoundingClientRect(),
        host: this._shell,
        node: this._node,
        minHeight: 0,
        maxHeight: window.innerHeight * MAX_HEIGHT_SHARE,
        offset: { vertical: { above: -GAP, below: GAP } },
        outOfViewDisplay: { left: 'stick-inside', right: 'stick-inside' }
      });
    }
  }

  private _hide(): void {
    window.clearTimeout(this._timer);
    this._open?.listeners.abort();
    this._open?.anchor.removeAttribute('aria-describedby');
    this._open = null;
    this._node.remove();
  }

  private _node = document.createElement('div');
  private _open: {
    anchor: HTMLElement;
    lookup: Lookup;
    listeners: AbortController;
  } | null = null;
  private _shell: HTMLElement;
  private _timer?: number;
  private _trans: TranslationBundle;
}
