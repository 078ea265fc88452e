// The services through which features meet. None of them is public.
import type { MarkdownCell } from '@jupyterlab/cells';
import type { INotebookContent } from '@jupyterlab/nbformat';
import type { IRenderMimeRegistry } from '@jupyterlab/rendermime';
import { Token } from '@lumino/coreutils';
import type { ISignal } from '@lumino/signaling';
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
}

export const IExpressionTrust = new Token<IExpressionTrust>(
  'nbscribe:IExpressionTrust',
  'Knows which expressions may run and which stored values may be shown unsanitized.'
);

export interface IInlineValues {
  /** Show a cell's stored values, sanitized, where there is no notebook panel and no kernel. */
  preview(cell: MarkdownCell, rendermime: IRenderMimeRegistry): void;
}

export const IInlineValues = new Token<IInlineValues>(
  'nbscribe:IInlineValues',
  'Shows the values of expressions in markdown cells.'
);

export interface IOutputPolicy {
  /**
   * What of `content`, a state of this notebook, may go into a checkpoint or a draft: all
   * of it, or a scrubbed copy if the user wants no output on any disk, or if the options
   * that would tell cannot be read.
   */
  storable(
    context: NotebookContext,
    content: INotebookContent
  ): Promise<INotebookContent>;
}

export const IOutputPolicy = new Token<IOutputPolicy>(
  'nbscribe:IOutputPolicy',
  'Knows whether outputs may be written to disk.'
);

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
