import type { JupyterFrontEnd } from '@jupyterlab/application';
import {
  Completer,
  CompleterModel,
  CompletionHandler,
  ProviderReconciliator,
  type ICompletionContext,
  type ICompletionProvider
} from '@jupyterlab/completer';
import type { INotebookTracker } from '@jupyterlab/notebook';
import { Widget } from '@lumino/widgets';

const TIMEOUT_MS = 30_000;

/**
 * Have Tab in a markdown cell complete from `provider`, wherever that is applicable.
 *
 * The notebook's own completer opens in code cells only. Forced open, it would mix in
 * what the kernel makes of the whole prose, so this is a second one with one provider.
 */
export function completeInMarkdown(
  app: JupyterFrontEnd,
  tracker: INotebookTracker,
  provider: ICompletionProvider
): void {
  let handler: CompletionHandler | undefined;

  const invoke = async (context: ICompletionContext): Promise<void> => {
    if (!(await provider.isApplicable(context))) {
      return;
    }
    const reconciliator = new ProviderReconciliator({
      context,
      providers: [provider],
      timeout: TIMEOUT_MS
    });
    handler ??= new CompletionHandler({
      completer: attachCompleter(),
      reconciliator
    });
    handler.reconciliator = reconciliator;
    handler.editor = context.editor;
    handler.invoke();
  };

  // Tab and Enter are bound to these in every cell.
  app.commands.commandExecuted.connect((_, { id }) => {
    const { currentWidget: widget, activeCell: cell } = tracker;
    if (!widget || cell?.model.type !== 'markdown') {
      return;
    }
    if (id === 'completer:invoke-notebook') {
      void invoke({
        widget,
        editor: cell.editor,
        session: widget.sessionContext.session
      });
    } else if (
      id === 'completer:select-notebook' &&
      handler?.completer.isVisible
    ) {
      handler.completer.selectActive();
    }
  });
  tracker.activeCellChanged.connect(() => {
    if (handler) {
      handler.editor = null;
    }
  });
}

function attachCompleter(): Completer {
  const completer = new Completer({
    model: new CompleterModel(),
    showDoc: false
  });
  completer.addClass('jp-ThemedContainer');
  completer.hide();
  Widget.attach(completer, document.body);
  return completer;
}
