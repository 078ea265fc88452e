import type { TranslationBundle } from '@jupyterlab/translation';
import type { Wish } from './resolve';

/** The buttons of a conflict, and the titles of its sides in a comparison. */
export interface ILabels extends Readonly<Record<Wish, string>> {
  readonly titles: readonly [string, string];
}

/** `known` for a conflict in which the user's own side is known, and `plain` for the others. */
export function conflictLabels(
  trans: TranslationBundle
): Record<'known' | 'plain', ILabels> {
  const both = trans.__('Keep Both');
  return {
    known: {
      mine: trans.__('Keep Mine'),
      theirs: trans.__('Keep Theirs'),
      both,
      titles: [trans.__('Mine'), trans.__('Theirs')]
    },
    plain: {
      mine: trans.__('Keep Unsaved Edit'),
      theirs: trans.__('Keep Saved Version'),
      both,
      titles: [trans.__('Unsaved edits'), trans.__('Saved version')]
    }
  };
}
