import { isCodeCellModel, type ICellModel } from '@jupyterlab/cells';
import { Signal } from '@lumino/signaling';
import { CAPTION_MIME } from '../../core/expressions/captionvalues';
import { isStoredValue } from '../../core/expressions/storedvalue';
import { isSameJson, type JsonObject } from '../../core/json';
import { ORIGIN_MIME } from '../../core/notebook/cells';
import { originInBundle } from '../../core/results/stored';
import type { ICellResults } from '../../core/results/verdict';
import { bundlesOf, proseOf, storedIn } from '../../host/cellprose';
import { typedIn } from '../../host/notebooks';

/** Each cell of an open notebook as a verdict needs it. Only a changed cell is read again. */
export class CellViews {
  of(cell: ICellModel): ICellResults {
    const known = this._views.get(cell);
    if (known && !this._changed.has(cell)) {
      return known;
    }
    if (!known) {
      cell.sharedModel.changed.connect(() => this._changed.add(cell), this);
      cell.contentChanged.connect(() => this._changed.add(cell), this);
    }
    this._changed.delete(cell);
    const typed = typedIn(cell);
    const isCode = isCodeCellModel(cell);
    const bundles = isCode ? bundlesOf(cell.outputs) : [];
    const view = {
      typed: known && isSameJson(known.typed, typed) ? known.typed : typed,
      count: isCode ? cell.executionCount : null,
      hasOutputs: bundles.some(
        it => !(ORIGIN_MIME in it || CAPTION_MIME in it)
      ),
      origin: bundles.map(originInBundle).find(Boolean),
      values: valuesOf(cell, [])
    };
    this._views.set(cell, view);
    return view;
  }

  /** The view with these expressions too, which may have no value yet. */
  with(cell: ICellModel, texts: readonly string[]): ICellResults {
    const view = this.of(cell);
    return texts.every(text => view.values.has(text))
      ? view
      : { ...view, values: valuesOf(cell, texts) };
  }

  dispose(): void {
    Signal.clearData(this);
  }

  private _changed = new WeakSet<ICellModel>();
  private _views = new WeakMap<ICellModel, ICellResults>();
}

const NO_VALUES = new Map<string, never>();

/** It spares the tokenizer: a stored value whose key is in the text is taken to be shown. */
function valuesOf(
  cell: ICellModel,
  texts: readonly string[]
): ICellResults['values'] {
  const stored = storedIn(cell);
  const keys = Object.keys(stored).filter(key => isStoredValue(stored[key]));
  if (keys.length + texts.length === 0) {
    return NO_VALUES;
  }
  const prose = proseOf(cell);
  return new Map(
    [...new Set([...keys, ...texts])]
      .map(text => ({ text, at: prose.indexOf(text) }))
      .filter(({ at }) => at >= 0)
      .sort((a, b) => a.at - b.at)
      .map(({ text }) => [
        text,
        keys.includes(text) ? (stored[text] as JsonObject) : undefined
      ])
  );
}
