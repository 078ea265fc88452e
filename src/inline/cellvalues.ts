import type { ICellModel } from '@jupyterlab/cells';
import { Signal, type ISignal } from '@lumino/signaling';
import type { IExpression } from '../core/expressions/candidates';
import {
  comesFrom,
  DISORDERED,
  isOutdated,
  STOPPED,
  type ICodeAbove
} from '../core/expressions/origin';
import type { JsonObject } from '../core/json';
import {
  isStoredValue,
  limitSize,
  originOf,
  readValue,
  valueDigest,
  withOrigin,
  writeValue,
  type Value
} from '../core/expressions/storedvalue';
import { findExpressions } from '../core/expressions/tokenizer';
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

/**
 * Why a value is stale. The first three are read from its origin: the code above it is other
 * code, had not run in order, or stopped a run. The last is known only to this page.
 */
export type Staleness = 'other-code' | 'not-run' | 'stopped' | 'run-since';

/** Why an evaluation gave no value, and whether that ended a run which should have given one. */
export interface IProblem {
  readonly problem: string;
  readonly isStop: boolean;
}

/** How one expression is to be shown. */
export interface IShownValue {
  readonly expression: IExpression;
  readonly state: ValueState;
  /** The same object for as long as the stored value is the same. */
  readonly value: Value | null;
  /** Whether `value` may be shown unsanitized. */
  readonly trusted: boolean;
  readonly staleness?: Staleness;
  /** Why the last run left this expression as it was. */
  readonly problem?: string;
}

/** Orders what happens in a kernel: a later request or restart has a larger number. */
export type Moment = number;

interface IComputed {
  readonly digest: string;
  readonly at: Moment;
  /** Whether it was outdated from the start. */
  readonly hadNotRun: boolean;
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
    const { trust, sizeLimit } = this._notebook;
    const attachment = storedIn(this._model)[expression.text];
    const value = cachedValue(attachment, sizeLimit);
    const computed = this._computed.get(expression.text);
    const isOwn = !!value && computed?.digest === valueDigest(attachment);
    let state: ValueState;
    let staleness: Staleness | undefined;
    if (this._pending.has(expression.text)) {
      state = 'pending';
    } else if (!value) {
      state = 'unevaluated';
    } else if (!('displays' in value)) {
      state = 'error';
    } else {
      staleness = this._staleness(attachment, isOwn ? computed : undefined);
      state = staleness ? 'stale' : isOwn ? 'fresh' : 'cached';
    }
    const trusted = !!value && (trust ? trust.trustsValue(attachment) : isOwn);
    const problem = this._problems.get(expression.text);
    return { expression, state, value, trusted, staleness, problem };
  }

  /** The expressions that show as stale. */
  stale(): IExpression[] {
    // Most cells can be answered for without being tokenized.
    return this._rerunAt + this._restartedAt > 0 || this._outdated().length > 0
      ? this.find().filter(found => this.show(found).state === 'stale')
      : [];
  }

  /** The distinct expressions that may be sent to the kernel. */
  runnable(): IExpression[] {
    const distinct = new Map(this.find().map(found => [found.text, found]));
    const { trust } = this._notebook;
    return [...distinct.values()].filter(
      ({ code }) => trust?.mayRun(code) ?? true
    );
  }

  /** Mark expressions as pending. Replies to earlier requests for them are now void. */
  begin(expressions: readonly IExpression[], at: Moment): void {
    for (const { text } of expressions) {
      this._pending.set(text, at);
      this._problems.delete(text);
    }
    this.notify();
  }

  /**
   * End what `begin` began, with a value or a problem for each expression.
   *
   * @param origin That of the values.
   */
  finish(
    outcomes: ReadonlyMap<string, Value | IProblem>,
    at: Moment,
    origin: string
  ): void {
    const above = this._notebook.codeAbove(this._model);
    const changes: JsonObject = {};
    for (const [text, outcome] of outcomes) {
      if (this._pending.get(text) !== at) {
        continue;
      }
      this._pending.delete(text);
      const stored = storedIn(this._model)[text];
      const isCurrent = !!above && comesFrom(stored, above);
      if ('problem' in outcome) {
        this._problems.set(text, outcome.problem);
        // The code is the same but no longer gets this far, and the file must say so.
        if (outcome.isStop && isCurrent) {
          changes[text] = withOrigin(stored as JsonObject, STOPPED);
        }
        continue;
      }
      const attachment = withOrigin(
        writeValue(outcome),
        'displays' in outcome ? origin : undefined
      );
      const digest = valueDigest(attachment);
      const hadNotRun = !!above && isOutdated(attachment, above);
      this._computed.set(text, { digest, at, hadNotRun });
      this._notebook.trust?.addComputedValue(attachment);
      // A value that this very code is known to give stays current, however it came this time.
      const isKnown =
        !!stored &&
        valueDigest(stored) === digest &&
        (isCurrent || originOf(stored) === originOf(attachment));
      if (!isKnown) {
        changes[text] = attachment;
      }
    }
    updateStored(this._model, changes);
    this.notify();
  }

  /** Void every reply that is still to come. */
  abandon(): void {
    this._pending.clear();
    this._problems.clear();
  }

  /** Whether any expression is neither being evaluated nor newer than the code above it. */
  needsRefresh(): boolean {
    return this.runnable().some(
      ({ text }) =>
        (this._pending.get(text) ?? this._computed.get(text)?.at ?? 0) <
        this._outdatedAt
    );
  }

  /** Take over a value from the cell that this one was split or merged from. */
  inherit(
    text: string,
    attachment: unknown,
    from: CellValues | undefined
  ): void {
    const computed = from && from._computed.get(text);
    if (from && computed) {
      this._computed.set(text, computed);
      this._outdatedAt = Math.max(this._outdatedAt, from._outdatedAt);
      this._rerunAt = Math.max(this._rerunAt, from._rerunAt);
      this._restartedAt = from._restartedAt;
    }
    if (!Object.hasOwn(storedIn(this._model), text)) {
      updateStored(this._model, { [text]: attachment });
    }
    this.notify();
  }

  /** Note that a code cell above this one ran. */
  outdate(at: Moment): void {
    this._outdatedAt = Math.max(this._outdatedAt, at);
    // A run of other code says nothing about these values, should the edit be undone.
    const stored = Object.values(storedIn(this._model));
    if (this._outdated().length < stored.filter(isStoredValue).length) {
      this._rerunAt = this._outdatedAt;
    }
    this.notify();
  }

  /** Note that the code above may have been edited. Nothing is redrawn unless a state changes. */
  recheck(): void {
    const outdated = this._outdated().join('\n');
    if (outdated !== this._checked) {
      this.notify();
      this._checked = outdated;
    }
  }

  /** Note that the kernel which computed the values is gone. */
  noteRestart(at: Moment): void {
    this._restartedAt = at;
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
    this._checked = null;
    this._changed.emit();
  }

  private _staleness(
    attachment: unknown,
    computed: IComputed | undefined
  ): Staleness | undefined {
    if (this._isOutdated(attachment)) {
      const origin = originOf(attachment);
      if (origin === STOPPED) {
        return 'stopped';
      }
      return origin === DISORDERED || computed?.hadNotRun
        ? 'not-run'
        : 'other-code';
    }
    const since = Math.max(this._rerunAt, computed ? this._restartedAt : 0);
    return since > (computed?.at ?? 0) ? 'run-since' : undefined;
  }

  /** The keys of the stored values whose origin is not the code above. */
  private _outdated(): string[] {
    const stored = storedIn(this._model);
    return Object.keys(stored).filter(key => this._isOutdated(stored[key]));
  }

  private _isOutdated(attachment: unknown): boolean {
    const above =
      originOf(attachment) !== undefined &&
      this._notebook.codeAbove(this._model);
    return !!above && isOutdated(attachment, above);
  }

  private _onContentChanged(): void {
    const source = proseOf(this._model);
    if (source !== this._source) {
      this._source = source;
      this.abandon();
    }
    this.notify();
  }

  // The three maps are keyed by the expression as written.
  private _computed = new Map<string, IComputed>();
  private _pending = new Map<string, Moment>();
  private _problems = new Map<string, string>();

  private _changed = new Signal<this, void>(this);
  private _checked: string | null = null;
  private _found?: { source: string; expressions: readonly IExpression[] };
  private _model: ICellModel;
  private _notebook: CellValues.INotebook;
  /** When a code cell above last ran. */
  private _outdatedAt: Moment = 0;
  /** When one last did so as the code that the values came from. */
  private _rerunAt: Moment = 0;
  private _restartedAt: Moment = 0;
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
    /** `null` where a cell is shown without its notebook. */
    codeAbove(cell: ICellModel): ICodeAbove | null;
  }
}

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
