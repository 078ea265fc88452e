import type { Range } from '@codemirror/state';
import { Decoration, WidgetType } from '@codemirror/view';
import type { TranslationBundle } from '@jupyterlab/translation';

/** A note after `<<x>>` that an expression needs spaces. It goes with the next edit elsewhere. */
export function hintAt(
  { end, code }: { end: number; code: string },
  trans: TranslationBundle
): Range<Decoration> {
  const widget = new Hint(
    trans.__('For a value, add spaces: %1', `<< ${code} >>`)
  );
  return Decoration.widget({ widget, side: 1 }).range(end);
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
