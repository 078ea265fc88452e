import type { ICellModel } from '@jupyterlab/cells';
import type { INotebookModel } from '@jupyterlab/notebook';
import type { IDisposable } from '@lumino/disposable';
import { Signal, type ISignal } from '@lumino/signaling';
import { expressionsEnabled, METADATA_KEY } from '../core/notebookoptions';
import type { IReason } from '../core/results/leavings';
import { OUTPUTS } from '../core/results/ledger';
import { isStoredValue } from '../core/expressions/storedvalue';
import { proseOf, storedIn } from '../host/cellprose';
import { cellsEdited, type ICellsEdit } from '../host/editwatcher';
import { getNotebookOption } from '../host/notebookoptions';
import type { INotebookTrust } from '../tokens';
import { CellValues } from './cellvalues';
import { NotebookResults, type INews } from './results/notebookresults';
import type { InputFiles } from './results/inputfiles';
import { sizeLimitOf, type InlineSettings } from './settings';

/** The values of one notebook, shared by all its views. */
export class NotebookValues implements CellValues.INotebook, IDisposable {
  constructor(options: NotebookValues.IOptions) {
    this.model = options.context.model;
    this.trust = options.trust;
    this._settings = options.settings;
    this._enabled = expressionsEnabled(this.model.getMetadata(METADATA_KEY));
    this.results = new NotebookResults({
      ...options,
      mayObserve: () => this.observes,
      hasExpressions: cell => this.of(cell).find().length > 0,
      runnable: cell =>
        this.among([cell]).flatMap(values =>
          values.runnable().map(({ text }) => text)
        )
    });
    this.results.changed.connect(this._onNews, this);
    cellsEdited(this.model).connect(this._onEdited, this);
    this.model.metadataChanged.connect(this._onMetadataChanged, this);
    this.trust?.changed.connect(this._notifyAll, this);
    this._settings.changed.connect(this._notifyAll, this);
  }

  readonly model: INotebookModel;
  readonly results: NotebookResults;
  readonly trust: INotebookTrust | null;

  get enabled(): boolean {
    return this._enabled;
  }

  get sizeLimit(): number {
    return sizeLimitOf(this._settings);
  }

  /** Whether expressions refresh when a code cell above them finishes. */
  get live(): boolean {
    const own = getNotebookOption(this.model, 'live');
    return typeof own === 'boolean' ? own : this._settings.values.live;
  }

  /** Whether the kernel may note what each cell reads and changes. Either side can say no. */
  get observes(): boolean {
    return (
      this._settings.values.observe &&
      getNotebookOption(this.model, 'observe') !== false
    );
  }

  /** Relays `changed` of every cell. */
  get cellChanged(): ISignal<this, CellValues> {
    return this._cellChanged;
  }

  get isDisposed(): boolean {
    return this._isDisposed;
  }

  whyOutdated(cell: ICellModel, text: string): IReason | undefined {
    return this.results.outdated.get(cell)?.get(text);
  }

  /** How many results show as outdated, in each cell that has any. */
  outdated(): Map<ICellModel, number> {
    const counts = [...this.results.outdated].map(([cell, reasons]) => {
      const stale = (cell.isDisposed ? [] : this.among([cell])).flatMap(
        values =>
          values.find().filter(found => values.show(found).state === 'stale')
      );
      return [cell, stale.length + Number(reasons.has(OUTPUTS))] as const;
    });
    return new Map(counts.filter(([, count]) => count > 0));
  }

  /** The values of a markdown cell or a caption. Made on demand: a cell without `<<` costs nothing. */
  of(model: ICellModel): CellValues {
    let values = this._byModel.get(model);
    if (!values) {
      values = this._byId.get(model.id);
      if (values?.model.isDisposed) {
        values.model = model;
      } else {
        values = new CellValues({ model, notebook: this });
        values.changed.connect(this._onCellChanged, this);
        this._byId.set(model.id, values);
      }
      this._byModel.set(model, values);
    }
    return values;
  }

  /** The values of those `cells` that may have any. */
  among(cells: Iterable<ICellModel> = this.model.cells): CellValues[] {
    return [...cells]
      .filter(
        cell =>
          this._byModel.has(cell) ||
          proseOf(cell).includes('<<') ||
          (cell.type === 'markdown' &&
            Object.values(storedIn(cell)).some(isStoredValue))
      )
      .map(cell => this.of(cell));
  }

  /** Those that can be evaluated by themselves. A caption's must stay those of its figure. */
  refreshable(cells: Iterable<ICellModel> = this.model.cells): CellValues[] {
    return this.among([...cells].filter(cell => cell.type === 'markdown'));
  }

  /** Whether a cell is still in the notebook, be it in another place. */
  has(values: CellValues): boolean {
    if (this.isDisposed || this.model.isDisposed) {
      return false;
    }
    return !values.model.isDisposed || this.among().includes(values);
  }

  dispose(): void {
    this._isDisposed = true;
    this._byId.clear();
    this.results.dispose();
    Signal.clearData(this);
  }

  private _onCellChanged(values: CellValues): void {
    this._cellChanged.emit(values);
  }

  private _onNews(_: unknown, { cells, offered, declined }: INews): void {
    offered.forEach((texts, cell) =>
      this._byModel.get(cell)?.conclude(texts, declined.get(cell))
    );
    cells.forEach(cell => this._byModel.get(cell)?.notify());
  }

  private _onMetadataChanged(): void {
    const enabled = expressionsEnabled(this.model.getMetadata(METADATA_KEY));
    if (enabled !== this._enabled) {
      this._enabled = enabled;
      this._notifyAll();
    }
  }

  private _onEdited(_: unknown, { regrouping }: ICellsEdit): void {
    const { before = [], after = [] } = regrouping ?? {};
    for (const values of this.refreshable(after)) {
      for (const { text } of values.find()) {
        const donor = before.find(cell =>
          isStoredValue(cell.attachments[text])
        );
        if (donor) {
          this.results.move(text, donor.id, values.model.id);
          values.inherit(
            text,
            donor.attachments[text],
            this._byId.get(donor.id)
          );
        }
      }
    }
  }

  private _notifyAll(): void {
    this.among().forEach(values => values.notify());
  }

  private _byId = new Map<string, CellValues>();
  private _byModel = new WeakMap<ICellModel, CellValues>();
  private _cellChanged = new Signal<this, CellValues>(this);
  private _enabled: boolean;
  private _isDisposed = false;
  private _settings: InlineSettings;
}

export namespace NotebookValues {
  export interface IOptions extends InputFiles.IOptions {
    settings: InlineSettings;
    trust: INotebookTrust | null;
  }
}
