import type { Range } from '@codemirror/state';
import { Decoration, WidgetType } from '@codemirror/view';
import type { TranslationBundle } from '@jupyterlab/translation';
import type { ILookalike } from '../../core/expressions/lookalikes';

/** A note after `<<x>>` that an expression needs spaces. It goes with the next edit elsewhere. */
export function spacesHint(
  { end, code }: { end: number; code: string },
  trans: TranslationBundle
): Range<Decoration> {
  return hintAt(end, trans.__('For a value, add spaces: %1', `<< ${code} >>`));
}

/** A note after what looks like an expression, which says why it is none. */
export function lookalikeHint(
  { end, reason }: ILookalike,
  trans: TranslationBundle
): Range<Decoration> {
  return hintAt(
    end,
    reason === 'wrapped'
      ? trans.__('For a value, keep this on one line')
      : trans.__('Not evaluated in a link target, image description or tag')
  );
}

function hintAt(offset: number, text: string): Range<Decoration> {
  return Decoration.widget({ widget: new Hint(text), side: 1 }).range(offset);
}

class Hint extends WidgetType {
  constructor(readonly text: string) {
    super();
  }

  override eq(other: Hint): boolean {
    return other.text === this.text;
  }

  toDOM(): HTMLElement {
    const node = document.createElement('span');
    node.className = 'jp-nbscribe-hint';
    node.setAttribute('role', 'status');
    node.textContent = this.text;
    return node;
  }
}
