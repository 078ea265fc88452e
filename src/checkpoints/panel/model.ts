import type { NotebookPanel } from '@jupyterlab/notebook';
import { VDomModel } from '@jupyterlab/ui-components';
import { Debouncer } from '@lumino/polling';
import { Signal } from '@lumino/signaling';
import { changedSettings } from '../../core/align/changes';
import { compareCells, type IRow } from '../../core/align/compare';
import type { INotebook } from '../../core/notebook/value';
import { contentOf } from '../../host/document/modelcontent';
import type { IHistories } from '../../tokens';
import type { NotebookHistory } from '../notebookhistory';
import type { IVersion } from '../versions';

/** The comparison follows the notebook after this pause in typing. */
const COMPARE_DELAY_MS = 400;

export interface IDifferences {
  readonly rows: readonly IRow[];
  readonly hasOtherMetadata: boolean;
}

/** What the history panel shows. It asks the server nothing while it is hidden. */
export class HistoryModel extends VDomModel {
  constructor(historyOf: IHistories<NotebookHistory>) {
    super();
    this._historyOf = historyOf;
  }

  /** The latest first; null until they have loaded. */
  versions: readonly IVersion[] | null = null;
  /** Why the list is incomplete, if it is. */
  listError = '';
  /** The notebook of the selected version, once it has loaded. */
  content: INotebook | null = null;
  contentError = '';
  differences: IDifferences | null = null;

  get notebook(): NotebookPanel | null {
    return this._notebook;
  }

  set notebook(value: NotebookPanel | null) {
    const isSameFile = value?.context === this._notebook?.context;
    this._notebook = value;
    if (!isSameFile) {
      Signal.disconnectReceiver(this);
      this.history?.changed.connect(this._onHistoryChanged, this);
      this.history?.rewritten.connect(this._onRewritten, this);
      this.history?.file.edits.changed.connect(this._onEdited, this);
      this.versions = null;
      this.listError = '';
      void this.select(null);
      this._onHistoryChanged();
    }
  }

  get history(): NotebookHistory | null {
    return this._notebook && this._historyOf(this._notebook.context);
  }

  get selected(): IVersion | null {
    return this.versions?.find(({ id }) => id === this._selectedId) ?? null;
  }

  get isPreviewing(): boolean {
    return this._isPreviewing;
  }

  set isPreviewing(value: boolean) {
    this._isPreviewing = value;
    this.stateChanged.emit();
  }

  set isVisible(value: boolean) {
    this._isVisible = value;
    this._onHistoryChanged();
    this._compare();
  }

  /** Resolves when the list is at least as new as this call. */
  async refresh(): Promise<void> {
    const { history } = this;
    if (!history) {
      return;
    }
    const request = ++this._listRequests;
    const { versions, problem } = await history.context.ready
      .then(() => history.list())
      .catch(error => ({ versions: this.versions, problem: error.message }));
    if (history === this.history && request > this._listShown) {
      this._listShown = request;
      this.versions = versions;
      this.listError = problem;
      this.stateChanged.emit();
    }
  }

  async select(id: string | null): Promise<void> {
    this._selectedId = id;
    this.content = this.differences = null;
    this.contentError = '';
    this.stateChanged.emit();
    const { history, selected } = this;
    const request = ++this._contentRequests;
    if (history && selected && history.canRead(selected)) {
      const result = await history.read(selected).then(
        content => ({ content, contentError: '' }),
        (error: Error) => ({ content: null, contentError: error.message })
      );
      if (request === this._contentRequests) {
        Object.assign(this, result);
        this._compare();
        this.stateChanged.emit();
      }
    }
  }

  override dispose(): void {
    this._comparer.dispose();
    super.dispose();
  }

  private _onHistoryChanged(): void {
    if (this._isVisible) {
      void this.refresh();
    }
  }

  private _onRewritten(): void {
    void this.select(this._selectedId);
  }

  private _onEdited(): void {
    void this._comparer.invoke();
  }

  private _compare(): void {
    const { content, _notebook: notebook } = this;
    if (this._isVisible && content && notebook && !notebook.isDisposed) {
      const current = contentOf(notebook.context.model);
      this.differences = {
        rows: compareCells(content.cells, current.cells),
        hasOtherMetadata: changedSettings(content, current).length > 0
      };
      this.stateChanged.emit();
    }
  }

  private _comparer = new Debouncer(() => this._compare(), COMPARE_DELAY_MS);
  private _contentRequests = 0;
  private _historyOf: IHistories<NotebookHistory>;
  private _isPreviewing = false;
  private _isVisible = false;
  private _listRequests = 0;
  private _listShown = 0;
  private _notebook: NotebookPanel | null = null;
  private _selectedId: string | null = null;
}
