import {
  isCodeCellModel,
  type ICellModel,
  type ICodeCellModel
} from '@jupyterlab/cells';
import { UUID } from '@lumino/coreutils';
import type { IDisposable } from '@lumino/disposable';
import { Signal, type ISignal } from '@lumino/signaling';
import { CAPTION_MIME } from '../../core/expressions/captionvalues';
import { captionOf } from '../../core/expressions/celloptions';
import { isSameJson, objectOf, type JsonObject } from '../../core/json';
import { PLAIN_ACCESS } from '../../core/notebook/access';
import { isOriginOutput, ORIGIN_MIME } from '../../core/notebook/cells';
import type { IReason } from '../../core/results/leavings';
import { OUTPUTS, type IOffer } from '../../core/results/ledger';
import {
  frontMatterOf,
  placesOf,
  type IPlace
} from '../../core/results/origin';
import type { IPlan } from '../../core/results/plan';
import { originOutput } from '../../core/results/stored';
import { Tracker } from '../../core/results/tracker';
import type { IVerdict, IWrite } from '../../core/results/verdict';
import { setOwnOutput, updateStored } from '../../host/cellprose';
import { kernelLanguage } from '../../host/kernellanguage';
import type { NotebookContext } from '../../host/notebooks';
import { AfterPause } from '../../host/pause';
import { CellViews } from './cellviews';
import { InputFiles } from './inputfiles';
import { KernelRuns } from './kernelruns';

const PAUSE_MS = 250;
/** Typing in code changes the origin of all results below, so storing those waits for longer. */
const STORE_MS = 3000;
/** While many cells run, judging takes no more than this share of the page's time. */
const SHARE = 0.05;

/** By cell, why each result is outdated, under `OUTPUTS` or the text of its expression. */
export type Reasons = ReadonlyMap<ICellModel, ReadonlyMap<string, IReason>>;

/** What a verdict has changed. */
export interface INews {
  /** The cells whose results are outdated for other reasons than before, or no longer are. */
  readonly cells: readonly ICellModel[];
  /** The new values that have been stored or turned down since the last news. */
  readonly offered: ReadonlyMap<ICellModel, readonly string[]>;
  readonly declined: Reasons;
}

/** Judges the results of one open notebook, and keeps their stored origins true. */
export class NotebookResults implements IDisposable {
  constructor(options: NotebookResults.IOptions) {
    const { context } = options;
    const { model, sessionContext: session } = context;
    const language = (): string => kernelLanguage(session, model);
    this._options = options;
    this.files = new InputFiles(options);
    this._tracker = new Tracker({
      files: this.files,
      language,
      isObserving: () =>
        /^python/i.test(language()) &&
        options.mayObserve() &&
        !this.runs.hasRefused &&
        this.isReport,
      newToken: UUID.uuid4
    });
    this.runs = new KernelRuns({
      log: this._tracker.log,
      session,
      language,
      isWanted: () => options.mayObserve() && this.isReport,
      isRunningCells: () => this.isRunningCells && !this.runs.isBusy,
      onFiles: digests => this.files.setFromKernel(digests)
    });
    window.addEventListener('focus', this);
    this.runs.changed.connect(this._soon, this);
    this.files.changed.connect(this._soon, this);
    model.contentChanged.connect(this._onContentChanged, this);
    model.cells.changed.connect(this._onCellsChanged, this);
    context.saveState.connect(this._onSaveState, this);
  }

  readonly files: InputFiles;
  readonly runs: KernelRuns;

  get changed(): ISignal<this, INews> {
    return this._changed;
  }

  get isDisposed(): boolean {
    return this._judging.isDisposed;
  }

  /** Whether the end of any code cell is still to come. */
  get isRunningCells(): boolean {
    return [...this._before.keys()].some(cell => !cell.isDisposed);
  }

  /** Whether the notebook uses the writing features. Others are neither observed nor changed. */
  get isReport(): boolean {
    const cells = [...this._options.context.model.cells];
    const typed = cells.map(cell => this._views.of(cell).typed);
    return (
      /^[A-Za-z_][\w-]*:\s/.test(frontMatterOf(typed)) ||
      typed.some(({ type, source, tags }, at) =>
        type === 'code'
          ? source.includes('|') && !!captionOf(source, tags)
          : source.includes('<<') && this._options.hasExpressions(cells[at])
      )
    );
  }

  /** As of the last verdict, which lags behind typing by a short pause. */
  get outdated(): Reasons {
    if (this._isUnjudged) {
      this.settle();
    }
    return this._outdated;
  }

  /** Where each cell stands in a run from the top. */
  places(): Map<ICellModel, IPlace> {
    const cells = [...this._options.context.model.cells];
    const places = placesOf(cells.map(cell => this._views.of(cell).typed));
    return new Map(cells.map((cell, at) => [cell, places[at]]));
  }

  /** To be called before JupyterLab clears a cell's outputs and sends it. */
  beforeRun(cell: ICodeCellModel): void {
    const { typed, origin } = this._views.of(cell);
    this._before.set(cell, {
      source: typed.source,
      outputs: origin && outputsOf(cell)
    });
  }

  afterRun(cell: ICodeCellModel, outcome: 'done' | 'failed' | 'aborted'): void {
    const before = this._before.get(cell);
    this._before.delete(cell);
    if (before && outcome !== 'aborted') {
      const run = this.runs.takeRun(
        cell.id,
        before.source,
        outcome === 'failed'
      );
      const areSame =
        !!before.outputs && isSameJson(before.outputs, outputsOf(cell));
      this._tracker.addOutputs(cell.id, cell.executionCount, run, areSame);
    }
    this._soon();
  }

  /** Note that the cells which were sent will never end. */
  abandonRuns(): void {
    this._before.clear();
    this._soon();
  }

  /** Hand in new values. `changed` tells when they have been stored or turned down. */
  offer(cells: ReadonlyMap<ICellModel, ReadonlyMap<string, IOffer>>): void {
    for (const [cell, offers] of cells) {
      offers.forEach((offer, text) =>
        this._tracker.offer(cell.id, text, offer)
      );
      this._offered.set(cell, [
        ...(this._offered.get(cell) ?? []),
        ...offers.keys()
      ]);
    }
    this._soon();
  }

  /** Note that a value has gone to another cell, by a split or a merge. */
  move(text: string, from: string, to: string): void {
    this._tracker.move(text, from, to);
  }

  /** Judge now. With `storesAll`, the model then says to an export what the page says. */
  settle(storesAll = false): IVerdict | null {
    const { model } = this._options.context;
    if (this.isDisposed || model.isDisposed || this._isSettling) {
      return null;
    }
    const start = performance.now();
    const cells = [...model.cells];
    const offered = this._offered;
    this._offered = new Map();
    this._isUnjudged = false;
    const views = cells.map(cell =>
      this._views.with(cell, offered.get(cell) ?? [])
    );
    const isReport = this.isReport;
    const isJudged = isReport || views.some(view => view.origin);
    const verdict = this.files.watching(() =>
      isJudged ? this._tracker.judge(views) : null
    );
    const writes = (verdict?.writes ?? []).filter(
      write => isReport || (write.key === OUTPUTS && !write.isNew)
    );
    const isDue = (write: IWrite): boolean =>
      storesAll || write.isNew || !(write.canWait || this.runs.isBusy);
    this._store(cells, writes.filter(isDue));
    if (!writes.every(isDue)) {
      this._storing.wait(STORE_MS);
    }

    const before = this._outdated;
    this._outdated = byCell(cells, verdict?.outdated);
    const changed = [
      ...new Set([...before.keys(), ...this._outdated.keys()])
    ].filter(
      cell =>
        !isSameJson(
          [...(before.get(cell) ?? [])],
          [...(this._outdated.get(cell) ?? [])]
        )
    );
    this._restUntil = performance.now() + (performance.now() - start) / SHARE;
    this._changed.emit({
      cells: changed,
      offered,
      declined: byCell(cells, verdict?.declined)
    });
    return verdict;
  }

  /** Look at the files now, by way of an idle kernel where the server cannot. */
  async checkFiles(): Promise<void> {
    this.settle();
    await this.files.refresh();
    const { kernel } = this._options.context.sessionContext.session ?? {};
    const isIdle = kernel?.status === 'idle' && !this.runs.isBusy;
    if (this.files.hasUnseen && this._tracker.log.heard && isIdle) {
      await this.runs.catchUp();
    }
  }

  /** The user has come back from another program, in which a file may have changed. */
  handleEvent(): void {
    if (this.files.hasUnseen) {
      void this.checkFiles();
    }
  }

  /** What Update Results would run. */
  plan(): IPlan {
    this.settle();
    const { context, runnable } = this._options;
    const views = [...context.model.cells].map(cell => {
      const texts = runnable(cell);
      const { values, ...view } = this._views.with(cell, texts);
      return {
        ...view,
        values: new Map([...values].filter(([text]) => texts.includes(text)))
      };
    });
    return this._tracker.plan(views);
  }

  dispose(): void {
    window.removeEventListener('focus', this);
    this._judging.dispose();
    this._storing.dispose();
    this._views.dispose();
    this.files.dispose();
    this.runs.dispose();
    Signal.clearData(this);
  }

  private _store(
    cells: readonly ICellModel[],
    writes: readonly IWrite[]
  ): void {
    const values = new Map<ICellModel, JsonObject>();
    this._isSettling = true;
    try {
      for (const write of writes) {
        const cell = cells[write.cell];
        if (write.value) {
          values.set(cell, { ...values.get(cell), [write.key]: write.value });
        } else if (write.origin && isCodeCellModel(cell)) {
          setOwnOutput(cell, ORIGIN_MIME, originOutput(write.origin));
        }
        this._tracker.noteWritten(cell.id, write);
      }
      values.forEach((changes, cell) => updateStored(cell, changes));
    } finally {
      this._isSettling = false;
    }
  }

  private _soon(): void {
    const rest = this._restUntil - performance.now();
    if (rest > 0 && this.runs.isBusy) {
      this._timer ??= window.setTimeout(() => {
        this._timer = undefined;
        this.settle();
      }, rest);
    } else {
      this.settle();
    }
  }

  private _onContentChanged(): void {
    if (!this._isSettling) {
      this._judging.wait(PAUSE_MS);
    }
  }

  private _onCellsChanged(): void {
    this._isUnjudged = true;
    this._judging.wait(PAUSE_MS);
  }

  private _onSaveState(_: unknown, state: string): void {
    if (state === 'started') {
      this.settle(true);
    }
  }

  /** The cells that are running, with their code and the outputs that they had. */
  private _before = new Map<
    ICellModel,
    { source: string; outputs?: unknown[] }
  >();
  private _changed = new Signal<this, INews>(this);
  private _isSettling = false;
  private _isUnjudged = true;
  private _judging = new AfterPause(() => void this.settle());
  private _offered = new Map<ICellModel, string[]>();
  private _options: NotebookResults.IOptions;
  private _outdated: Reasons = new Map();
  private _restUntil = 0;
  // A file that changes must not by itself give the notebook something to save.
  private _storing = new AfterPause(() => {
    const { dirty, collaborative } = this._options.context.model;
    this.settle(!this.runs.isBusy && (dirty || !!collaborative));
  });
  private _timer?: number;
  private _tracker: Tracker;
  private _views = new CellViews();
}

export namespace NotebookResults {
  export interface IOptions extends InputFiles.IOptions {
    context: NotebookContext;
    mayObserve: () => boolean;
    hasExpressions: (cell: ICellModel) => boolean;
    /** The expressions of a cell that may be sent to the kernel, as written. */
    runnable: (cell: ICellModel) => string[];
  }
}

function byCell(
  cells: readonly ICellModel[],
  found: IVerdict['outdated'] = []
): Reasons {
  const reasons = new Map<ICellModel, Map<string, IReason>>();
  for (const { cell, key, reason } of found) {
    reasons.set(
      cells[cell],
      (reasons.get(cells[cell]) ?? new Map()).set(key, reason)
    );
  }
  return reasons;
}

/** What the kernel gave, without the count. */
function outputsOf(cell: ICodeCellModel): unknown[] {
  return cell.outputs
    .toJSON()
    .filter(
      output =>
        !isOriginOutput(output) && !(CAPTION_MIME in objectOf(output.data))
    )
    .map(PLAIN_ACCESS.withoutCount);
}
