import { MarkdownCell } from '@jupyterlab/cells';
import type {
  CompletionHandler,
  ICompletionContext,
  ICompletionProvider
} from '@jupyterlab/completer';
import { NotebookPanel } from '@jupyterlab/notebook';
import type { CommandRegistry } from '@lumino/commands';
import { DisposableDelegate, type IDisposable } from '@lumino/disposable';
import { isSameJson } from '../core/json';
import { SCHEME } from '../core/attachments/links';
import { filesOf, type Keyed } from './editing';

const TYPED = /attachment:([^\s"'`<>()[\]]*)$/;
// In prose, "the attachment:" and Enter must give a new line.
const IN_LINK = /(?:\]\(|=["']|\]: )attachment:[\w.%-]*$/;
const INVOKE = 'completer:invoke-notebook';

/** Completes the name after `attachment:` in a markdown cell. */
export class NameCompleter implements ICompletionProvider {
  readonly identifier = 'nbscribe:attachments';

  async isApplicable({ widget }: ICompletionContext): Promise<boolean> {
    return widget instanceof NotebookPanel && typedName(widget) !== null;
  }

  async fetch(
    { offset }: CompletionHandler.IRequest,
    { widget }: ICompletionContext
  ): Promise<CompletionHandler.ICompletionItemsReply> {
    const panel = widget as NotebookPanel;
    const typed = typedName(panel) ?? '';
    const items = offered(panel)
      .filter(([key]) => key.startsWith(typed))
      .map(([key]) => ({ label: key, type: 'attachment' }));
    return { start: offset - typed.length, end: offset, items };
  }
}

/** Open the completer, as Tab would, when the colon of a link's `attachment:` is typed. */
export function completeOnColon(
  panel: NotebookPanel,
  commands: CommandRegistry
): IDisposable {
  const invoke = (): void => {
    if (
      !panel.isDisposed &&
      IN_LINK.test(textBeforeCursor(panel)) &&
      commands.hasCommand(INVOKE)
    ) {
      commands.execute(INVOKE).catch(console.error);
    }
  };
  const onInput = ({ data }: InputEvent): void => {
    if (data === ':') {
      // By then the editor has taken the character, and perhaps a few more.
      window.setTimeout(invoke);
    }
  };
  const { node } = panel.content;
  node.addEventListener('beforeinput', onInput, true);
  return new DisposableDelegate(() =>
    node.removeEventListener('beforeinput', onInput, true)
  );
}

function textBeforeCursor({ content }: NotebookPanel): string {
  const cell = content.activeCell;
  if (!(cell instanceof MarkdownCell) || !cell.editor) {
    return '';
  }
  const { line, column } = cell.editor.getCursorPosition();
  return cell.editor.getLine(line)?.slice(0, column) ?? '';
}

function typedName(panel: NotebookPanel): string | null {
  const text = textBeforeCursor(panel);
  const start = text.lastIndexOf(SCHEME);
  return start < 0 ? null : (TYPED.exec(text.slice(start))?.[1] ?? null);
}

/** The cell's own files, then those of other cells that a new link would bring along. */
function offered({ content, context }: NotebookPanel): Keyed[] {
  const own = new Map(content.activeCell && filesOf(content.activeCell.model));
  const others = new Map<string, unknown>();
  const ambiguous = new Set<string>();
  for (const [key, file] of [...context.model.cells].flatMap(filesOf)) {
    if (others.has(key) && !isSameJson(others.get(key), file)) {
      ambiguous.add(key);
    }
    others.set(key, file);
  }
  return [
    ...own,
    ...[...others].filter(([key]) => !own.has(key) && !ambiguous.has(key))
  ];
}
