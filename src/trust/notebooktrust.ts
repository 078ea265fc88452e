import { isCodeCellModel, type ICodeCellModel } from '@jupyterlab/cells';
import type { INotebookModel } from '@jupyterlab/notebook';
import type { IDisposable } from '@lumino/disposable';
import { Signal, type ISignal } from '@lumino/signaling';
import { digest } from '../core/digest';
import { valueDigest } from '../core/expressions/storedvalue';
import type { INotebookTrust } from '../tokens';
import { Authorship } from './authorship';
import { itemsByCell, type ITrustItem } from './items';

/** Something untrusted, and the index of its cell. */
export interface IHeld<T> {
  readonly index: number;
  readonly item: T;
}

export interface IHeldBack {
  readonly expressions: readonly IHeld<ITrustItem>[];
  readonly values: readonly IHeld<ITrustItem>[];
  /** The code cells that JupyterLab itself does not trust. */
  readonly codeCells: readonly IHeld<ICodeCellModel>[];
}

/** What the user trusts in one open notebook. Kept by content, so it follows any move. */
export class NotebookTrust implements INotebookTrust, IDisposable {
  constructor(model: INotebookModel) {
    this.model = model;
    this._authorship = new Authorship({
      model,
      isApproved: code => this.mayRun(code),
      approve: codes => this._gain(codes.map(digest))
    });
  }

  readonly model: INotebookModel;

  /** Whether JupyterLab's Trust Notebook is under way, whose answer is in the cells' marks. */
  isStockTrusting = false;

  get changed(): ISignal<this, void> {
    return this._changed;
  }

  /** Emitted when something that the user wrote or computed here became trusted. */
  get gained(): ISignal<this, void> {
    return this._gained;
  }

  get isDisposed(): boolean {
    return this._authorship.isDisposed;
  }

  mayRun(code: string): boolean {
    const codeDigest = this._codeDigests.get(code) ?? digest(code);
    this._codeDigests.set(code, codeDigest);
    return this.has(codeDigest);
  }

  trustsValue(attachment: unknown): boolean {
    return this.has(valueDigest(attachment));
  }

  addComputedValue(attachment: unknown): void {
    // No other cell needs redrawing for this, which matters in a long Run All.
    this._trusted.add(valueDigest(attachment));
    this._gained.emit();
  }

  has(itemDigest: string): boolean {
    return this._trusted.has(itemDigest);
  }

  /** Trust these digests, on the word of the server or of another open notebook. */
  add(digests: readonly string[]): void {
    const { size } = this._trusted;
    digests.forEach(itemDigest => this._trusted.add(itemDigest));
    if (this._trusted.size > size) {
      this._changed.emit();
    }
  }

  /** The digests of all that the notebook now holds. */
  digests(): string[] {
    return [
      ...new Set(
        itemsByCell(this.model).flatMap(items => items.map(item => item.digest))
      )
    ];
  }

  heldBack(): IHeldBack {
    const held = itemsByCell(this.model).flatMap((items, index) =>
      items
        .filter(item => !this.has(item.digest))
        .map(item => ({ index, item }))
    );
    return {
      expressions: held.filter(({ item }) => !item.attachment),
      values: held.filter(({ item }) => item.attachment),
      codeCells: [...this.model.cells].flatMap((item, index) =>
        isCodeCellModel(item) && !item.trusted ? [{ index, item }] : []
      )
    };
  }

  /** Trust exactly what `heldBack` listed, not what may have arrived since. */
  accept({ expressions, values, codeCells }: IHeldBack): void {
    this._keepingDirty(() => {
      codeCells.forEach(({ item }) => item.isDisposed || (item.trusted = true));
    });
    [...expressions, ...values].forEach(({ item }) =>
      this._trusted.add(item.digest)
    );
    this._changed.emit();
  }

  revoke(): void {
    this._trusted.clear();
    this._authorship.disown();
    this._keepingDirty(() => {
      for (const cell of this.model.cells) {
        cell.trusted = false;
        // The setter leaves this behind, and the server would sign on the strength of it.
        cell.deleteMetadata('trusted');
      }
    });
    this._changed.emit();
  }

  dispose(): void {
    this._authorship.dispose();
    Signal.clearData(this);
  }

  private _gain(digests: string[]): void {
    if (digests.some(itemDigest => !this.has(itemDigest))) {
      this.add(digests);
      this._gained.emit();
    }
  }

  /** A cell's trust is metadata in the model, but never reaches the file. */
  private _keepingDirty(change: () => void): void {
    const { dirty } = this.model;
    change();
    this.model.dirty = dirty;
  }

  private _authorship: Authorship;
  private _changed = new Signal<this, void>(this);
  private _codeDigests = new Map<string, string>();
  private _gained = new Signal<this, void>(this);
  private _trusted = new Set<string>();
}

/** The untrusted code cells that show more than plain text, which alone needs no trust. */
export function heldOutputs({ codeCells }: IHeldBack): IHeld<string[]>[] {
  return codeCells.flatMap(({ index, item: { outputs } }) => {
    const types = Array.from({ length: outputs.length }, (_, at) =>
      outputs.get(at)
    )
      .filter(({ type }) => type !== 'stream' && type !== 'error')
      .flatMap(({ data }) => Object.keys(data))
      .filter(type => type !== 'text/plain');
    return types.length > 0 ? { index, item: [...new Set(types)] } : [];
  });
}

/** Whether trusting the notebook would change what it shows or runs. */
export function needsTrust(heldBack: IHeldBack): boolean {
  const { expressions, values } = heldBack;
  return (
    expressions.length + values.length > 0 || heldOutputs(heldBack).length > 0
  );
}

export function isAllTrusted({
  expressions,
  values,
  codeCells
}: IHeldBack): boolean {
  return expressions.length + values.length + codeCells.length === 0;
}
