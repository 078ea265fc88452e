import { highlightingFor, type Language } from '@codemirror/language';
import {
  Prec,
  StateEffect,
  type EditorState,
  type Extension,
  type Range
} from '@codemirror/state';
import {
  Decoration,
  ViewPlugin,
  type EditorView,
  type PluginValue,
  type ViewUpdate
} from '@codemirror/view';
import type { TranslationBundle } from '@jupyterlab/translation';
import { highlightTree } from '@lezer/highlight';
import type { ISignal } from '@lumino/signaling';
import {
  findCandidates,
  type IExpression
} from '../../core/expressions/candidates';
import { spacelessAt } from '../../core/expressions/cursor';
import { findLookalikes } from '../../core/expressions/lookalikes';
import { findExpressions } from '../../core/expressions/tokenizer';
import { AfterPause, TYPING_PAUSE_MS } from '../../host/pause';
import { lookalikeHint, spacesHint } from './hint';

// A keystroke only shifts the marks. The cell is tokenized in a pause after it, which is short
// if an expression may have come or gone.
const NEAR_DELAY_MS = 40;

const EXPRESSION = Decoration.mark({ class: 'jp-nbscribe-expression' });
const DELIMITER = Decoration.mark({ class: 'jp-nbscribe-delimiter' });
const redrawn = StateEffect.define();

export interface IHighlightOptions {
  /** The language of expressions: `null` if unknown, `false` if there are none in this notebook. */
  language(): Promise<Language | null | false>;
  /** Emitted when `language` may have changed. */
  changed: ISignal<unknown, unknown>;
  trans: TranslationBundle;
}

/** Highlights the expressions in the editor of a markdown cell. */
export function highlightExpressions(options: IHighlightOptions): Extension {
  // The highest precedence nests these marks inside markdown's, so that they win.
  return Prec.highest(
    ViewPlugin.define(view => new Highlighter(view, options), {
      decorations: plugin => plugin.decorations
    })
  );
}

class Highlighter implements PluginValue {
  constructor(view: EditorView, options: IHighlightOptions) {
    this._view = view;
    this._options = options;
    if (view.state.doc.toString().includes('<<')) {
      this._redrawing.wait(0);
    }
  }

  decorations = Decoration.none;

  update({ docChanged, viewportChanged, changes, state }: ViewUpdate): void {
    if (docChanged) {
      this.decorations = this.decorations.map(changes);
      this._wasEdited = true;
      const isNear = !this._isInExpression(state) && isAtDelimiters(state);
      this._redrawing.wait(isNear ? NEAR_DELAY_MS : TYPING_PAUSE_MS);
    } else if (viewportChanged && this._hasExpressions) {
      this._redrawing.wait(NEAR_DELAY_MS);
    }
  }

  destroy(): void {
    this._redrawing.dispose();
    this._options.changed.disconnect(this._onLanguageChanged, this);
  }

  /** Whether the cursor is in a marked expression that still is one. */
  private _isInExpression(state: EditorState): boolean {
    const { head } = state.selection.main;
    let [start, end] = [head, head];
    this.decorations.between(head, head, (from, to, mark) => {
      if (mark === EXPRESSION && from < head && head < to) {
        [start, end] = [from, to];
      }
    });
    const text = state.sliceDoc(start, end);
    return findCandidates(text)[0]?.text === text;
  }

  private _onLanguageChanged(): void {
    this._redrawing.wait(0);
  }

  private async _redraw(): Promise<void> {
    this._hasExpressions = this._view.state.doc.toString().includes('<<');
    if (!this._hasExpressions && this.decorations.size === 0) {
      return;
    }
    const language = await this._options.language();
    if (this._redrawing.isDisposed) {
      return;
    }
    this._options.changed.connect(this._onLanguageChanged, this);
    this.decorations = Decoration.set(
      language === false ? [] : this._marks(language),
      true
    );
    this._view.dispatch({ effects: redrawn.of(null) });
  }

  private _marks(language: Language | null): Range<Decoration>[] {
    const { state, viewport } = this._view;
    const source = state.doc.toString();
    const marks = findExpressions(source)
      .filter(({ start, end }) => end > viewport.from && start < viewport.to)
      .flatMap(expression => markExpression(expression, language, state));
    const spaceless =
      this._wasEdited && spacelessAt(source, state.selection.main.head);
    const { trans } = this._options;
    return [
      ...marks,
      ...findLookalikes(source).map(found => lookalikeHint(found, trans)),
      ...(spaceless ? [spacesHint(spaceless, trans)] : [])
    ];
  }

  private _hasExpressions = false;
  private _options: IHighlightOptions;
  private _redrawing = new AfterPause(() => void this._redraw());
  private _view: EditorView;
  private _wasEdited = false;
}

/** Whether the cursor is after a `<<` on its line, and at most one character past its `>>`. */
function isAtDelimiters({ doc, selection }: EditorState): boolean {
  const { head } = selection.main;
  const before = doc.sliceString(doc.lineAt(head).from, head);
  return before.lastIndexOf('<<') > before.slice(0, -2).lastIndexOf('>>');
}

function markExpression(
  { start, end, text }: IExpression,
  language: Language | null,
  state: EditorState
): Range<Decoration>[] {
  const marks = [
    EXPRESSION.range(start, end),
    DELIMITER.range(start, start + 2),
    DELIMITER.range(end - 2, end)
  ];
  if (language) {
    const code = text.slice(2, -2).trim();
    const offset = start + text.indexOf(code, 2);
    highlightTree(
      language.parser.parse(code),
      { style: tags => highlightingFor(state, tags) },
      (from, to, classes) =>
        marks.push(
          Decoration.mark({ class: classes }).range(offset + from, offset + to)
        )
    );
  }
  return marks;
}
