import { Widget } from '@lumino/widgets';

/**
 * The body of a dialog: some sentences, and a list to choose from. JupyterLab's own dialog
 * for a choice gives its list no accessible name.
 */
export class Chooser<T> extends Widget {
  constructor(options: Chooser.IOptions<T>) {
    super();
    const { items, label, describe, text = [], initial = items[0] } = options;
    this._items = items;
    this.addClass('jp-nbscribe-chooser');
    for (const textContent of text) {
      this.node.append(
        Object.assign(document.createElement('p'), { textContent })
      );
    }
    this._select.setAttribute('aria-label', label);
    items.forEach(item => this._select.add(new Option(describe(item))));
    this._select.selectedIndex = items.indexOf(initial);
    this.node.append(this._select);
  }

  get chosen(): T {
    return this._items[this._select.selectedIndex];
  }

  private _items: readonly T[];
  private _select = document.createElement('select');
}

export namespace Chooser {
  export interface IOptions<T> {
    items: readonly T[];
    label: string;
    describe: (item: T) => string;
    text?: string[];
    initial?: T;
  }
}
