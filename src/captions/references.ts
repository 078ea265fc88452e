import type { TranslationBundle } from '@jupyterlab/translation';
import type { IDisposable } from '@lumino/disposable';

const LABEL = String.raw`(?:[Ff]ig|[Tt]bl)-[\p{L}\p{N}_-]*[\p{L}\p{N}_]`;
// nbscribe/reports/publish/references.py finds the same.
const MENTION = new RegExp(
  String.raw`https?://\S+|\[(-?)@(${LABEL})\]|(?<![\p{L}\p{N}_@])@(${LABEL})`,
  'gu'
);
const NOT_PROSE = 'a, code, pre, mjx-container, .jp-nbscribe-value';
const CLASS = 'jp-nbscribe-reference';

/** A figure or table that has a label. */
export interface ITarget {
  /** Such as "Figure 1". */
  readonly name: string;
  readonly number: number;
  show(): void;
}

/** Turns each `@fig-a` in rendered markdown into a link, whenever that is drawn. */
export class References implements IDisposable {
  constructor(host: HTMLElement, options: References.IOptions) {
    this._host = host;
    this._options = options;
    this._observer.observe(host, { childList: true, subtree: true });
    this.update();
  }

  get isDisposed(): boolean {
    return this._isDisposed;
  }

  /** Follow a change of the labels or their numbers. */
  update(): void {
    const walker = document.createTreeWalker(this._host, NodeFilter.SHOW_TEXT);
    const texts: Text[] = [];
    while (walker.nextNode()) {
      texts.push(walker.currentNode as Text);
    }
    texts
      .filter(t => t.data.includes('@') && !t.parentElement?.closest(NOT_PROSE))
      .forEach(insertLinks);
    this._host
      .querySelectorAll<HTMLAnchorElement>(`a.${CLASS}`)
      .forEach(link => this._label(link));
    this._observer.takeRecords();
  }

  dispose(): void {
    this._isDisposed = true;
    this._observer.disconnect();
  }

  private _label(link: HTMLAnchorElement): void {
    const { find, trans } = this._options;
    const { label = '', bare } = link.dataset;
    const target = find(label);
    const text = target
      ? String(bare ? target.number : target.name)
      : `?@${label}`;
    if (link.textContent !== text) {
      link.textContent = text;
    }
    link.classList.toggle('jp-mod-broken', !target);
    link.title = target
      ? ''
      : trans.__('No cell that a report shows has the label %1.', label);
    link.onclick = event => {
      event.preventDefault();
      find(label)?.show();
    };
  }

  private _host: HTMLElement;
  private _isDisposed = false;
  private _observer = new MutationObserver(() => this.update());
  private _options: References.IOptions;
}

export namespace References {
  export interface IOptions {
    find: (label: string) => ITarget | undefined;
    trans: TranslationBundle;
  }
}

function insertLinks(text: Text): void {
  for (const found of [...text.data.matchAll(MENTION)].reverse()) {
    const written = found[2] ?? found[3];
    if (written) {
      const link = document.createElement('a');
      link.className = CLASS;
      link.dataset.label = written[0].toLowerCase() + written.slice(1);
      link.dataset.bare = found[1] ?? '';
      link.href = `#${link.dataset.label}`;
      const mention = text.splitText(found.index);
      mention.splitText(found[0].length);
      mention.replaceWith(link);
    }
  }
}
