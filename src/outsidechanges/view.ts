import type { Cell, ICellModel } from '@jupyterlab/cells';
import type { CodeEditor } from '@jupyterlab/codeeditor';
import type { Notebook } from '@jupyterlab/notebook';
import { editsBetween } from '../core/align/hunks';
import type { Follower } from './follower';

/** Editors, markdown and outputs take their sizes over the next moments. */
const SETTLE_MS = 3000;
const USER_EVENTS = ['wheel', 'pointerdown', 'keydown'];

/** Keeps the user's place in one view of a notebook while its cells change. */
export function placeKeeper(notebook: Notebook): Follower.IView {
  let settling: AbortController | undefined;
  return {
    get edited(): ICellModel | undefined {
      return notebook.mode === 'edit' ? notebook.activeCell?.model : undefined;
    },
    hold: () => {
      settling?.abort();
      settling = new AbortController();
      const restores = [
        holdActiveCell(notebook),
        holdScroll(notebook, settling)
      ];
      return () => restores.forEach(restore => restore());
    }
  };
}

/**
 * JupyterLab would make the first cell active in place of one that is gone. A cell that changes
 * its type is made anew, and its editor with it.
 */
function holdActiveCell(notebook: Notebook): () => void {
  const { activeCell, activeCellIndex } = notebook;
  const id = activeCell?.model.id;
  const hadFocus = !!activeCell?.node.contains(document.activeElement);
  const editor = hadFocus && notebook.mode === 'edit' && activeCell?.editor;
  const restoreSelection = editor && holdSelection(editor);
  return () => {
    if (!activeCell?.isDisposed) {
      return;
    }
    const at = notebook.widgets.findIndex(cell => cell.model.id === id);
    notebook.activeCellIndex = at < 0 ? activeCellIndex : at;
    if (at >= 0 && restoreSelection) {
      const cell = notebook.widgets[at];
      notebook.mode = 'edit';
      void cell.ready.then(() => {
        if (cell === notebook.activeCell && cell.editor) {
          restoreSelection(cell.editor);
          cell.editor.focus();
        }
      });
    } else if (hadFocus) {
      notebook.mode = 'command';
      notebook.activate();
    }
  };
}

/** @returns A function that selects the same text in another editor, whose source may differ. */
function holdSelection(
  editor: CodeEditor.IEditor
): (other: CodeEditor.IEditor) => void {
  const before = editor.model.sharedModel.getSource();
  const { start, end } = editor.getSelection();
  const offsets = [start, end].map(position => editor.getOffsetAt(position));
  return other => {
    const edits = editsBetween(before, other.model.sharedModel.getSource());
    const shifted = (offset: number): number =>
      edits
        .filter(({ start }) => start < offset)
        .reduce(
          (sum, { start, end, text }) =>
            sum + text.length - (Math.min(end, offset) - start),
          offset
        );
    const [start, end] = offsets.map(at => other.getPositionAt(shifted(at))!);
    other.setSelection({ start, end });
  };
}

/** JupyterLab turns the browser's scroll anchoring off for all but the active cell. */
function holdScroll(notebook: Notebook, settling: AbortController): () => void {
  const { outerNode, activeCell } = notebook;
  const frame = outerNode.getBoundingClientRect();
  const topOf = ({ node }: Cell): number =>
    node.getBoundingClientRect().top - outerNode.getBoundingClientRect().top;
  // At the very top, a cell that comes in above the first should be seen.
  const anchors = (outerNode.scrollTop > 0 ? notebook.widgets : [])
    .filter(({ node }) => {
      const { top, bottom } = node.getBoundingClientRect();
      return bottom > frame.top && top < frame.bottom;
    })
    .sort((a, b) => Number(b === activeCell) - Number(a === activeCell))
    .map(cell => ({ cell, top: topOf(cell) }));
  const scrollBack = (): void => {
    const anchor = anchors.find(({ cell }) => !cell.isDisposed);
    if (anchor?.cell.node.isConnected) {
      outerNode.scrollTop += topOf(anchor.cell) - anchor.top;
    }
  };
  return () => {
    const { signal } = settling;
    const stop = (): void => settling.abort();
    const observer = new ResizeObserver(scrollBack);
    observer.observe(notebook.viewportNode);
    signal.addEventListener('abort', () => observer.disconnect());
    USER_EVENTS.forEach(type =>
      document.addEventListener(type, stop, {
        capture: true,
        passive: true,
        signal
      })
    );
    window.setTimeout(stop, SETTLE_MS);
  };
}
