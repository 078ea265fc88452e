import { EditorSelection } from '@codemirror/state';
import type { EditorView } from '@codemirror/view';

/** Put `<< >>` around each selection, leaving the spaces at its ends outside. */
export function wrapSelections(view: EditorView): void {
  const { state } = view;
  const wrapped = state.changeByRange(range => {
    const selected = state.sliceDoc(range.from, range.to);
    const from = range.to - selected.trimStart().length;
    const to = from + selected.trim().length;
    return {
      changes: [
        { from, insert: '<< ' },
        { from: to, insert: ' >>' }
      ],
      range: EditorSelection.range(from + 3, to + 3)
    };
  });
  view.dispatch(wrapped, { userEvent: 'input' });
  view.focus();
}
