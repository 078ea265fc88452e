// Conflicts in a cell's editor: the sides in colour, and buttons above them.
import {
  StateField,
  type EditorState,
  type Extension,
  type Range,
  type Transaction
} from '@codemirror/state';
import {
  Decoration,
  EditorView,
  WidgetType,
  type DecorationSet
} from '@codemirror/view';
import { findConflicts, type IConflict } from '../../core/align/conflicts';
import type { ILabels } from './labels';
import { wishesFor, type Wish } from './resolve';

const OPENING = '<'.repeat(7);

export interface IEditorOptions {
  readonly cellType: string;
  readonly labelsFor: (source: string, conflict: IConflict) => ILabels;
  /** Called with which of the cell's conflicts it is. */
  readonly onWish: (index: number, wish: Wish) => void;
}

export function showConflicts(options: IEditorOptions): Extension {
  const decorate = ({ doc }: EditorState, source: string): DecorationSet =>
    Decoration.set(
      findConflicts(source, options.cellType).flatMap(
        (conflict, index): Range<Decoration>[] => {
          const [first, last] = [conflict.start, conflict.end].map(
            at => doc.lineAt(at).number
          );
          const lines = Array.from({ length: last - first + 1 }, (_, at) => {
            const attributes = {
              'data-conflict': partOf(conflict, at, last - first)
            };
            return Decoration.line({ attributes }).range(
              doc.line(first + at).from
            );
          });
          const widget = new Buttons(
            index,
            wishesFor(conflict),
            options.labelsFor(source, conflict),
            options
          );
          return [
            Decoration.widget({ widget, block: true, side: -1 }).range(
              conflict.start
            ),
            ...lines
          ];
        }
      ),
      true
    );
  // `null` while no line opens a conflict, which a keystroke can tell from its own line.
  const decorateIfDue = (state: EditorState): DecorationSet | null => {
    const source = state.doc.toString();
    return source.includes(OPENING) ? decorate(state, source) : null;
  };
  return StateField.define({
    create: decorateIfDue,
    update: (old, change) =>
      change.docChanged && (old || editsOpening(change))
        ? decorateIfDue(change.state)
        : old,
    provide: field =>
      EditorView.decorations.from(field, set => set ?? Decoration.none)
  });
}

function editsOpening({ changes, newDoc }: Transaction): boolean {
  let isFound = false;
  changes.iterChangedRanges((_, __, from, to) => {
    const lines = [newDoc.lineAt(from).from, newDoc.lineAt(to).to] as const;
    isFound ||= newDoc.sliceString(...lines).includes(OPENING);
  });
  return isFound;
}

function partOf(
  { ours, theirs, mine }: IConflict,
  line: number,
  last: number
): string {
  const side =
    line > 0 && line <= ours.length
      ? 'ours'
      : line < last && line >= last - theirs.length && 'theirs';
  return !side ? 'marker' : side === mine ? 'mine' : 'theirs';
}

class Buttons extends WidgetType {
  constructor(
    private readonly _index: number,
    private readonly _wishes: readonly Wish[],
    private readonly _labels: ILabels,
    private readonly _options: IEditorOptions
  ) {
    super();
  }

  override eq(other: Buttons): boolean {
    return (
      other._index === this._index &&
      other._labels === this._labels &&
      other._wishes.length === this._wishes.length
    );
  }

  toDOM(): HTMLElement {
    const bar = document.createElement('div');
    bar.className = 'jp-nbscribe-conflict-choices';
    for (const wish of this._wishes) {
      const button = bar.appendChild(document.createElement('button'));
      button.textContent = this._labels[wish];
      button.dataset.conflict = wish;
      // Tab indents in an editor. The keyboard's way is the notice above the notebook.
      button.tabIndex = -1;
      // The focus stays where it is, since the button is about to go.
      button.onmousedown = event => event.preventDefault();
      button.onclick = () => this._options.onWish(this._index, wish);
    }
    return bar;
  }
}
