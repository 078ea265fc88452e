import type { ICellModel } from '@jupyterlab/cells';
import { Signal, type ISignal } from '@lumino/signaling';
import type { IExpression } from '../core/expressions/candidates';
import {
  isStoredValue,
  limitSize,
  readValue,
  valueDigest,
  writeValue,
  type Value
} from '../core/expressions/storedvalue';
import { findExpressions } from '../core/expressions/tokenizer';
import type { IReason } from '../core/results/leavings';
import type { IOffer } from '../core/results/ledger';
import type { IRun } from '../core/results/run';
import { proseOf, storedIn, updateStored } from '../host/cellprose';
import type { INotebookTrust } from '../tokens';

export type ValueState =
  | 'unevaluated'
  | 'pending'
  | 'fresh'
  | 'cached'
  | 'stale'
  | 'error'
  | 'blocked';

/** What came of one evaluation: a value with its run, or why there is none. */
export type Outcome = { value: Value; run: IRun } | { problem: string };

/** How one expression is to be shown. */
export interface IShownValue {
  readonly expression: IExpression;
  readonly state: ValueState;
  /** The same object for as long as the stored value is the same. */
  readonly value: Value | null;
  /** Whether `value` may be shown unsanitized. */
  readonly trusted: boolean;
  /** Why it is stale. */
  readonly reason?: IReason;
  /** Why what the last evaluation gave was turned down. */
  readonly declined?: IReason;
  /** Why the last evaluation gave nothing. */
  readonly problem?: string;
}

/** The values of one markdown cell or caption, and all that is known of them but never saved. */
export class CellValues {
  constructor(options: CellValues.IOptions) {
    this._notebook = options.notebook;
    this._model = options.model;
    this._source = proseOf(options.model);
    this._model.contentChanged.connect(this._onContentChanged, this);
  }

  /** Emitted when `show` or `find` may give something else. */
  get changed(): ISignal<this, void> {
    return this._changed;
  }

  /** JupyterLab moves a cell by replacing its model with a copy. */
  get model(): ICellModel {
    return this._model;
  }
  set model(model: ICellModel) {
    this._model = model;
    model.contentChanged.connect(this._onContentChanged, this);
    this._onContentChanged();
  }

  /** The expressions in `source`, which is the cell's unless a view lags behind. */
  find(source: string = this._source): readonly IExpression[] {
    if (!this._notebook.enabled) {
      return [];
    }
    if (this._found?.source !== source) {
      this._found = { source, expressions: findExpressions(source) };
    }
    return this._found.expressions;
  }

  show(expression: IExpression): IShownValue {
    const { trust } = this._notebook;
    return trust && !trust.mayRun(expression.code)
      ? { expression, state: 'blocked', value: null, trusted: false }
      : this.stored(expression);
  }

  /** What an export would show, which asks for no trust. */
  stored(expression: IExpression): IShownValue {
    const { text } = expression;
    const { trust, sizeLimit } = this._notebook;
    const attachment = storedIn(this._model)[text];
    const value = cachedValue(attachment, sizeLimit);
    const isOwn =
      !!value && !!this._computed.get(text)?.has(valueDigest(attachment));
    let state: ValueState;
    let reason: IReason | undefined;
    if (this._pending.has(text)) {
      state = 'pending';
    } else if (!value) {
      state = 'unevaluated';
    } else if (!('displays' in value)) {
      state = 'error';
    } else {
      reason = this._notebook.whyOutdated(this._model, text);
      state = reason ? 'stale' : isOwn ? 'fresh' : 'cached';
    }
    const trusted = !!value && (trust ? trust.trustsValue(attachment) : isOwn);
    const [declined, problem] = [
      this._declined.get(text),
      this._problems.get(text)
    ];
    return { expression, state, value, trusted, reason, declined, problem };
  }

  /** The distinct expressions that may be sent to the kernel. */
  runnable(): IExpression[] {
    const distinct = new Map(this.find().map(found => [found.text, found]));
    const { trust } = this._notebook;
    return [...distinct.values()].filter(
      ({ code }) => trust?.mayRun(code) ?? true
    );
  }

  /** Mark expressions as pending. Replies to other requests for them are now void. */
  begin(expressions: readonly IExpression[], request: symbol): void {
    for (const { text } of expressions) {
      this._pending.set(text, request);
      this._problems.delete(text);
      this._declined.delete(text);
    }
    this.notify();
  }

  /**
   * End what `begin` began.
   *
   * @returns The new values. They are pending until `conclude` says what became of them.
   */
  finish(
    outcomes: ReadonlyMap<string, Outcome>,
    request: symbol
  ): Map<string, IOffer> {
    const offers = new Map<string, IOffer>();
    for (const [text, outcome] of outcomes) {
      if (this._pending.get(text) !== request) {
        continue;
      }
      if ('problem' in outcome) {
        this._pending.delete(text);
        this._problems.set(text, outcome.problem);
        this.notify();
        continue;
      }
      const value = writeValue(outcome.value);
      const stored = storedIn(this._model)[text];
      const kept = [...(this._computed.get(text) ?? [])].filter(
        digest => !!stored && digest === valueDigest(stored)
      );
      this._computed.set(text, new Set([...kept, valueDigest(value)]));
      this._pending.set(text, OFFERED);
      this._notebook.trust?.addComputedValue(value);
      offers.set(text, { value, run: outcome.run });
    }
    return offers;
  }

  /** Note that the new values of these expressions have been stored, or turned down. */
  conclude(
    texts: readonly string[],
    declined?: ReadonlyMap<string, IReason>
  ): void {
    for (const text of texts.filter(it => this._pending.get(it) === OFFERED)) {
      this._pending.delete(text);
    }
    declined?.forEach((reason, text) => this._declined.set(text, reason));
    this.notify();
  }

  /** Void every reply that is still to come. */
  abandon(): void {
    this._pending.clear();
    this._problems.clear();
    this._declined.clear();
  }

  /** Take over a value from the cell that this one was split or merged from. */
  inherit(
    text: string,
    attachment: unknown,
    from: CellValues | undefined
  ): void {
    const computed = from && from._computed.get(text);
    if (computed) {
      this._computed.set(text, computed);
    }
    if (!Object.hasOwn(storedIn(this._model), text)) {
      updateStored(this._model, { [text]: attachment });
    }
    this.notify();
  }

  /** Remove the stored values; other attachments stay. */
  clear(): void {
    const values = Object.entries(storedIn(this._model)).filter(
      ([, attachment]) => isStoredValue(attachment)
    );
    this.abandon();
    updateStored(
      this._model,
      Object.fromEntries(values.map(([text]) => [text, undefined]))
    );
    this.notify();
  }

  notify(): void {
    this._changed.emit();
  }

  private _onContentChanged(): void {
    const source = proseOf(this._model);
    if (source !== this._source) {
      this._source = source;
      this.abandon();
    }
    this.notify();
  }

  // The four maps are keyed by the expression as written.
  /** The digests of the stored value and of the latest, if this page computed them. */
  private _computed = new Map<string, ReadonlySet<string>>();
  private _declined = new Map<string, IReason>();
  private _pending = new Map<string, symbol>();
  private _problems = new Map<string, string>();

  private _changed = new Signal<this, void>(this);
  private _found?: { source: string; expressions: readonly IExpression[] };
  private _model: ICellModel;
  private _notebook: CellValues.INotebook;
  private _source: string;
}

export namespace CellValues {
  export interface IOptions {
    model: ICellModel;
    notebook: INotebook;
  }

  /** What a cell needs to know of its notebook. */
  export interface INotebook {
    /** Whether `<< … >>` is an expression here at all. */
    readonly enabled: boolean;
    /** The largest value that is shown, in bytes. */
    readonly sizeLimit: number;
    /** Without it every expression may run, and only values computed here are trusted. */
    readonly trust: INotebookTrust | null;
    whyOutdated(cell: ICellModel, text: string): IReason | undefined;
  }
}

/** Stands for the request of a value that has come, and awaits its verdict. */
const OFFERED = Symbol();

const readValues = new WeakMap<
  object,
  { limit: number; value: Value | null }
>();

function cachedValue(attachment: unknown, limit: number): Value | null {
  if (!isStoredValue(attachment)) {
    return null;
  }
  let read = readValues.get(attachment);
  if (read?.limit !== limit) {
    const value = readValue(attachment);
    read = { limit, value: value && limitSize(value, limit) };
    readValues.set(attachment, read);
  }
  return read.value;
}
