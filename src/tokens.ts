// The services through which features meet. None of them is public.
import type { ICellModel, MarkdownCell } from '@jupyterlab/cells';
import type { NotebookPanel } from '@jupyterlab/notebook';
import type { IRenderMime, IRenderMimeRegistry } from '@jupyterlab/rendermime';
import { Token } from '@lumino/coreutils';
import type { ISignal } from '@lumino/signaling';
import type { JsonObject } from './core/json';
import type { INotebook } from './core/notebook/value';
import type { NotebookContext } from './host/notebooks';

/** What the user trusts in one notebook. */
export interface INotebookTrust {
  /** Emitted when an answer below may have changed. */
  readonly changed: ISignal<INotebookTrust, void>;
  /** Whether an expression with this code may be sent to the kernel. */
  mayRun(code: string): boolean;
  /** Whether a stored value may be shown unsanitized. */
  trustsValue(attachment: unknown): boolean;
  /** Trust a stored value, because the user's own kernel computed it. */
  addComputedValue(attachment: unknown): void;
}

export interface IExpressionTrust {
  forNotebook(context: NotebookContext): INotebookTrust;
  /** Trust what the user once approved here, of cells that are about to return. Never fails. */
  recall(context: NotebookContext, cells: readonly JsonObject[]): Promise<void>;
}

export const IExpressionTrust = new Token<IExpressionTrust>(
  'nbscribe:IExpressionTrust',
  'Knows which expressions may run and which stored values may be shown unsanitized.'
);

export interface IComparedVersion {
  readonly title: string;
  /** A function is called again whenever the open notebook has changed. */
  readonly notebook: INotebook | (() => INotebook);
}

/** Two versions of an open notebook. */
export interface IComparison {
  readonly context: NotebookContext;
  /** Who asks for it, such as `history`. */
  readonly kind: string;
  readonly earlier: IComparedVersion;
  readonly current: IComparedVersion;
  /** A button on each changed cell of `earlier`, which is called with its index there. */
  readonly cellAction?: { label: string; onClick: (index: number) => void };
}

export interface IComparisons {
  /** Show it in the notebook's one comparison tab, which opens if need be. */
  show(comparison: IComparison): Promise<void>;
  /** Show it only if that tab is open, on a comparison of the same kind. */
  update(comparison: IComparison): void;
}

export const IComparisons = new Token<IComparisons>(
  'nbscribe:IComparisons',
  'Shows two versions of a notebook side by side.'
);

/** An outdated output, or a value that is missing, failed, outdated or still being computed. */
export interface IDoubt {
  /** The index of its cell. */
  readonly cell: number;
  /** The expression, or words for the output. */
  readonly text: string;
  readonly reason: string;
  /** False for an output that a report leaves out, and that other exports show. */
  readonly isInReport: boolean;
}

export interface IInlineValues {
  /** What should be known before a notebook goes to its reader. The model then says the same. */
  doubts(context: NotebookContext): Promise<IDoubt[]>;
  /** Update Results. Resolves when that has ended. */
  update(panel: NotebookPanel): Promise<void>;
  /** What that would run, in a sentence or two. */
  describeUpdate(context: NotebookContext): string;
  /** Restart the kernel and run all cells. Resolves when their values have come too. */
  runAfresh(panel: NotebookPanel): Promise<void>;
  /** Have the markdown renderer that draws a code cell's caption show its values. */
  bindCaption(
    panel: NotebookPanel,
    cell: ICellModel,
    renderer: IRenderMime.IRenderer
  ): void;
  /** Show a cell's stored values, sanitized, where there is no notebook panel and no kernel. */
  preview(cell: MarkdownCell, rendermime: IRenderMimeRegistry): void;
}

export const IInlineValues = new Token<IInlineValues>(
  'nbscribe:IInlineValues',
  'Shows the values of expressions in markdown cells.'
);

/** What of a notebook may be stored beside its file: as a checkpoint, a draft or kept outputs. */
export interface IStorageRule {
  /** False if the user wants no output stored, or if the options that would tell cannot be read. */
  readonly outputs: boolean;
  /** What may be stored of `notebook`: itself, or a scrubbed copy. */
  apply(notebook: JsonObject): JsonObject;
  /** Set under scrub on save: what a save writes of `notebook`, which is itself if it is clean. */
  readonly scrub?: (notebook: JsonObject) => JsonObject;
}

export const STORE_ALL: IStorageRule = {
  outputs: true,
  apply: notebook => notebook
};

export interface IOutputPolicy {
  /** Never fails. It is asked while the user types, so it seldom asks the server. */
  ruleFor(context: NotebookContext): Promise<IStorageRule>;
  /** Tell `listener`, now and on each change, whether the user's settings allow storing. */
  watchSetting(listener: (outputs: boolean) => void): void;
}

export const IOutputPolicy = new Token<IOutputPolicy>(
  'nbscribe:IOutputPolicy',
  'Knows whether outputs may be written to disk.'
);

/** Has no members. Who depends on it wraps the export command later, and so runs earlier. */
export const IScreenExport = new Token<void>(
  'nbscribe:IScreenExport',
  'Exports a scrubbed notebook as it is on screen.'
);

/** The command that takes the outputs of the notebook at `path` out of every copy. */
export const ERASE_OUTPUTS = 'nbscribe:erase-outputs';

export interface IDrafts {
  /** Take the outputs out of this browser's drafts of a notebook, which need not be open. */
  eraseOutputs(path: string): Promise<void>;
}

export const IDrafts = new Token<IDrafts>(
  'nbscribe:IDrafts',
  'Reaches the drafts that the browser keeps.'
);

/** Unsaved edits from an earlier visit. */
export interface IDraft {
  readonly id: string;
  /** ISO 8601, in UTC. */
  readonly time: string;
  read(): INotebook;
  /** Called once the draft is back in the notebook. */
  onRecovered(): void;
}

/** What autosave and crash recovery need of a notebook's versions. */
export interface INotebookHistory {
  /** Emitted when the list of versions may have changed. */
  readonly changed: ISignal<unknown, void>;
  /** Emitted when the user has erased the history. */
  readonly erased: ISignal<unknown, void>;
  /** The time of the latest checkpoint, if that is known without asking the server. */
  readonly latestTime?: string;
  /** To be called when the server has changed the versions. It ends the offer of an Undo. */
  invalidate(): void;
  /** The draft that is on offer, which is listed among the versions. */
  draft: IDraft | null;
  /** Restore the draft on offer, and offer Undo. */
  recoverDraft(): Promise<void>;
  /** Keep the file as it was loaded, before an autosave first replaces it. Never fails. */
  keepOpenedVersion(): Promise<void>;
  /** Add the file to the trail of autosaves. Never fails, as the save itself did not. */
  extendTrail(): Promise<void>;
  storageRule(): Promise<IStorageRule>;
}

export type IHistories<T = INotebookHistory> = (context: NotebookContext) => T;

export const IHistories = new Token<IHistories>(
  'nbscribe:IHistories',
  'Gives the versions of an open notebook.'
);

/** The command that opens the history panel, unless that is disabled. */
export const SHOW_HISTORY = 'nbscribe:show-history';

/** The command that shows the version `id` beside the notebook, unless that is disabled. */
export const COMPARE_VERSION = 'nbscribe:compare-version';

export interface IHistory {
  /**
   * Checkpoint a notebook as it is on screen, before a step that discards some of it.
   *
   * @param reason Shown in the history, such as "Before clearing outputs".
   */
  protect(context: NotebookContext, reason: string): Promise<void>;
}

export const IHistory = new Token<IHistory>(
  'nbscribe:IHistory',
  'Keeps earlier versions of notebooks.'
);
