import {
  KernelCompleterProvider,
  type CompletionHandler,
  type ICompletionContext,
  type ICompletionProvider
} from '@jupyterlab/completer';
import { Text } from '@jupyterlab/coreutils';
import { NotebookPanel } from '@jupyterlab/notebook';
import { codeAt, type ICodeAtCursor } from '../../core/expressions/cursor';
import { expressionsEnabled, METADATA_KEY } from '../../core/notebookoptions';

/** Asks the kernel about one expression. */
export class ExpressionCompleter implements ICompletionProvider {
  readonly identifier = 'nbscribe:expressions';

  async isApplicable(context: ICompletionContext): Promise<boolean> {
    return !!context.session?.kernel && atCursor(context) !== null;
  }

  async fetch(
    { text, offset }: CompletionHandler.IRequest,
    context: ICompletionContext
  ): Promise<CompletionHandler.ICompletionItemsReply> {
    const found = atCursor(context);
    if (!found) {
      return { start: offset, end: offset, items: [] };
    }
    // Up to JupyterLab 4.6 the offsets of a request count code points, and then UTF-16 units.
    const countsUnits =
      offset ===
      context.editor?.getOffsetAt(context.editor.getCursorPosition());
    const shift = countsUnits
      ? found.start
      : Text.jsIndexToCharIndex(found.start, text);
    const reply = await this._kernel.fetch(
      { text: found.code, offset: offset - shift },
      context
    );
    return { ...reply, start: reply.start + shift, end: reply.end + shift };
  }

  private _kernel = new KernelCompleterProvider();
}

function atCursor({
  widget,
  editor
}: ICompletionContext): ICodeAtCursor | null {
  const applies =
    widget instanceof NotebookPanel &&
    widget.content.activeCell?.model.type === 'markdown' &&
    expressionsEnabled(widget.model?.getMetadata(METADATA_KEY));
  return applies && editor
    ? codeAt(
        editor.model.sharedModel.getSource(),
        editor.getOffsetAt(editor.getCursorPosition())
      )
    : null;
}
