import type { Contents } from '@jupyterlab/services';
import type { TranslationBundle } from '@jupyterlab/translation';
import { Token } from '@lumino/coreutils';
import type { IDisposable } from '@lumino/disposable';
import { Signal } from '@lumino/signaling';
import { isJsonObject, type JsonObject } from '../core/json';
import { hasOutputs, mapCells, metadataOf } from '../core/notebook/cells';
import { cellPairs, keep } from '../core/scrub/kept';
import { scrubNotebook, type IScrubResult } from '../core/scrub/rules';
import type { Fetch, ILoad, ISave, Send } from '../host/document/stages';
import type { NotebookContext } from '../host/notebooks';
import { ServerRoute } from '../host/server';
import { opensWithoutOutputs, setOpensWithoutOutputs } from './heavynotebooks';
import { OutputKeeper } from './keeper';
import { OptionsReader, type IResolved } from './optionsreader';
import type { ScrubSettings } from './settings';
import { storageRule } from './storagerule';
import { StoreClient, type IStored } from './store';

export type IScrubbers = (context: NotebookContext) => NotebookScrubber;

export const IScrubbers = new Token<IScrubbers>(
  'nbscribe:IScrubbers',
  'Gives the scrubber of an open notebook. Not public.'
);

export const WITHOUT_OUTPUTS_ROUTE = 'without-outputs';

type Scrubbed = Pick<IScrubResult, 'notebook' | 'findings'>;

/** Stands between one open notebook, which has outputs, and its file, which may have none. */
export class NotebookScrubber implements IDisposable {
  constructor({
    context,
    contents,
    settings,
    trans
  }: NotebookScrubber.IOptions) {
    this.context = context;
    this.reader = new OptionsReader(context, contents, settings);
    this.keeper = new OutputKeeper(context, new StoreClient(contents), trans);
    this._withoutOutputs = new ServerRoute(contents, WITHOUT_OUTPUTS_ROUTE);
    this._path = context.path;
    context.pathChanged.connect(this._onPathChanged, this);
    context.saveState.connect(this._onSaveState, this);
    this.keeper.trustGained.connect(this._onTrustGained, this);
    void context.sessionContext.ready.then(() => {
      this._hasFinishedOpening = true;
    });
    if (context.model.collaborative) {
      // Its content comes over a socket, past `load`.
      void this.reader.refresh();
    }
  }

  readonly context: NotebookContext;
  readonly keeper: OutputKeeper;
  readonly reader: OptionsReader;

  get isDisposed(): boolean {
    return this.reader.isDisposed;
  }

  async load({ path }: ILoad, fetch: Fetch): Promise<Contents.IModel> {
    if (this.context.model.collaborative) {
      return fetch();
    }
    const stored = this.keeper.store.read(path);
    // The keeper reports a failure, unless the file fails first.
    stored.catch(() => undefined);
    const inherited = this.reader.refresh();
    const { file, withheld } =
      opensWithoutOutputs(path) && this._withoutOutputs.serves(path)
        ? await this._withoutOutputs.request<{
            file: Contents.IModel;
            withheld: IStored;
          }>('GET', path)
        : { file: await fetch(), withheld: undefined };
    await inherited;
    if (!isJsonObject(file.content) || this.isDisposed) {
      return file;
    }
    this.reader.expect(metadataOf(file.content));
    const content = await this.keeper.load(file.content, {
      stored,
      options: this.reader.optionsFor(metadataOf(file.content)),
      inFile: withheld,
      loadsAll: this._loadsAll
    });
    return { ...file, content };
  }

  /** @throws An `OptionError`, rather than guess whether outputs may be saved. */
  save(request: ISave, send: Send): Promise<Contents.IModel> {
    const isForced = this._forcedSaves > 0;
    // In turn, so that the file and the store end up with the same save.
    const saved = this._queue.then(() => this._save(request, send, isForced));
    this._queue = saved.catch(() => undefined);
    return saved;
  }

  /** Save a scrubbed file, whether or not other saves do. */
  async saveScrubbed(): Promise<void> {
    this._forcedSaves++;
    try {
      await this.context.save();
    } finally {
      this._forcedSaves--;
    }
  }

  /** Reload with the outputs that were withheld. */
  async loadOutputs(): Promise<void> {
    if (this.context.model.dirty) {
      await this.context.save();
    }
    setOpensWithoutOutputs(this.context.path, false);
    this._loadsAll = true;
    await this.context.revert();
  }

  dispose(): void {
    // Until then it is seldom the user who closes it. JupyterLab before 4.7 does if a reload
    // cuts off the first checkpoint, and Notebook 7 does to open the file in another tab.
    if (this._hasFinishedOpening) {
      setOpensWithoutOutputs(this._path, false);
    }
    this.reader.dispose();
    this.keeper.dispose();
    Signal.clearData(this);
  }

  private async _save(
    request: ISave,
    send: Send,
    isForced: boolean
  ): Promise<Contents.IModel> {
    const { path } = request;
    const notebook: unknown = request.options.content;
    const isShared =
      this.context.model.collaborative && path === this.context.path;
    if (!isJsonObject(notebook) || isShared) {
      return send(request);
    }
    const resolved = await this._resolve(notebook, path);
    const { inherited, options } = resolved;
    const result =
      options.scrubOnSave || isForced
        ? scrubNotebook(notebook, {
            file: path,
            options: inherited,
            force: true
          })
        : { notebook, findings: [] };
    const store = (): Promise<void> =>
      this._keep(path, notebook, result, resolved);
    const content = withTrustMarks(notebook, result);
    const write = (): Promise<Contents.IModel> =>
      send({ ...request, options: { ...request.options, content } });
    // Whichever gains the outputs is written first, so that a failure loses none.
    if (options.scrubOnSave || this.keeper.withheldSize > 0) {
      await store();
      return write();
    }
    const file = await write();
    await store();
    return file;
  }

  private _keep(
    path: string,
    notebook: JsonObject,
    result: Scrubbed,
    resolved: IResolved
  ): Promise<void> {
    return this.keeper.save(path, notebook, () => keep(notebook, result), {
      rule: storageRule(resolved, path),
      scrubOnSave: resolved.options.scrubOnSave
    });
  }

  /** A copy made by Save As is scrubbed if either its folder or the original's says so. */
  private async _resolve(
    notebook: JsonObject,
    path: string
  ): Promise<IResolved> {
    await this._reading;
    const own = await this.reader.recall(metadataOf(notebook));
    if (path === this.context.path) {
      return own;
    }
    const target = await this.reader.resolve(metadataOf(notebook), path);
    const { inherited, options } = target.options.scrubOnSave ? target : own;
    const storeOutputs =
      own.options.storeOutputs && target.options.storeOutputs;
    return { inherited, options: { ...options, storeOutputs } };
  }

  /** The options are read afresh while JupyterLab checks the file for outside changes. */
  private _onSaveState(_: unknown, state: string): void {
    if (state === 'started') {
      this._reading = this.reader.refresh();
    }
  }

  /** Trusting a notebook need not save it, so the store is told here. */
  private _onTrustGained(): void {
    const record = async (): Promise<void> => {
      this._isTrustQueued = false;
      const { current } = this.reader;
      const { model, path } = this.context;
      if (
        this.isDisposed ||
        model.dirty ||
        !current ||
        !('options' in current)
      ) {
        return;
      }
      const { inherited, options } = current;
      if (options.scrubOnSave && storageRule(current, path).outputs) {
        const notebook = model.toJSON() as JsonObject;
        const result = scrubNotebook(notebook, {
          file: path,
          options: inherited
        });
        await this._keep(path, notebook, result, current);
      }
    };
    if (!this._isTrustQueued) {
      this._isTrustQueued = true;
      // A failure costs nothing that the next save does not make good.
      this._queue = this._queue.then(record).catch(() => undefined);
    }
  }

  private _onPathChanged(_: unknown, path: string): void {
    setOpensWithoutOutputs(path, opensWithoutOutputs(this._path));
    setOpensWithoutOutputs(this._path, false);
    this._path = path;
  }

  private _forcedSaves = 0;
  private _hasFinishedOpening = false;
  private _isTrustQueued = false;
  private _loadsAll = false;
  private _path: string;
  private _queue: Promise<unknown> = Promise.resolve();
  private _reading?: Promise<void>;
  private _withoutOutputs: ServerRoute;
}

export namespace NotebookScrubber {
  export interface IOptions {
    context: NotebookContext;
    contents: Contents.IManager;
    settings: ScrubSettings;
    trans: TranslationBundle;
  }
}

/** The server signs a file by these marks on the outputs that stay, and never writes them. */
function withTrustMarks(original: JsonObject, result: Scrubbed): JsonObject {
  const trusted = new Set(
    cellPairs(original, result)
      .filter(
        ([before, after]) =>
          before !== after && metadataOf(before).trusted === true
      )
      .map(([, after]) => after)
  );
  return mapCells(result.notebook, cell =>
    trusted.has(cell) && hasOutputs(cell)
      ? { ...cell, metadata: { ...metadataOf(cell), trusted: true } }
      : cell
  );
}
