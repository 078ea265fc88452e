import { MarkdownCell, type Cell } from '@jupyterlab/cells';
import type { NotebookPanel } from '@jupyterlab/notebook';
import {
  TableOfContentsModel,
  type ITableOfContentsTracker
} from '@jupyterlab/toc';
import type { IDisposable } from '@lumino/disposable';
import { Debouncer } from '@lumino/polling';
import { Signal } from '@lumino/signaling';
import { plainText } from '../core/expressions/storedvalue';
import { sourceOf } from '../host/notebooks';
import type { CellValues } from './cellvalues';
import type { NotebookValues } from './notebookvalues';

const MAY_HAVE_HEADING = /#\s|<h[1-6]|^\s*[=-]+\s*$/im;
const MAX_VALUE_LENGTH = 80;

/** Has the outline read "N = 12" where a heading's source is "N = << n >>". */
export class OutlineValues implements IDisposable {
  constructor(options: OutlineValues.IOptions) {
    this._options = options;
    options.values.cellChanged.connect(this._schedule, this);
    options.values.model.cells.changed.connect(this._schedule, this);
    this._schedule();
  }

  get isDisposed(): boolean {
    return this._debouncer.isDisposed;
  }

  dispose(): void {
    this._debouncer.dispose();
    Signal.clearData(this);
  }

  private _schedule(): void {
    // Rejected when the notebook closes first.
    this._debouncer.invoke().catch(() => undefined);
  }

  private async _relabelAll(): Promise<void> {
    const { panel, tracker, values } = this._options;
    let changed = false;
    for (const cell of [...panel.content.widgets]) {
      if (cell instanceof MarkdownCell && !cell.isDisposed) {
        const source = sourceOf(cell.model);
        if (source.includes('<<') && MAY_HAVE_HEADING.test(source)) {
          const cellValues = values.of(cell.model);
          // The outline copies the cell's own heading objects. JupyterLab 4.4 has no `getHeadings`.
          for (const heading of (await cell.getHeadings?.()) ?? cell.headings) {
            changed =
              (!cell.isDisposed && this._relabel(heading, cellValues)) ||
              changed;
          }
        }
      }
    }
    const outline = tracker.get(panel);
    if (changed && outline instanceof TableOfContentsModel) {
      await outline.refresh();
    }
  }

  private _relabel(heading: Cell.IHeading, values: CellValues): boolean {
    const { text: before } = heading;
    const written = this._written.get(heading) ?? before;
    this._written.set(heading, written);
    heading.text = values.find().reduce((text, expression) => {
      const { value } = values.show(expression);
      const shown =
        value && 'displays' in value ? plainText(value.displays[0]) : null;
      return text.replace(
        expression.text,
        source => shown?.slice(0, MAX_VALUE_LENGTH) ?? source
      );
    }, written);
    return heading.text !== before;
  }

  private _debouncer = new Debouncer(() => this._relabelAll(), 200);
  private _options: OutlineValues.IOptions;
  private _written = new WeakMap<Cell.IHeading, string>();
}

export namespace OutlineValues {
  export interface IOptions {
    panel: NotebookPanel;
    tracker: ITableOfContentsTracker;
    values: NotebookValues;
  }
}
