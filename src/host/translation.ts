// The language of the interface.
import {
  nullTranslator,
  type ITranslator,
  type TranslationBundle
} from '@jupyterlab/translation';

export function bundleOf(translator: ITranslator | null): TranslationBundle {
  return (translator ?? nullTranslator).load('nbscribe');
}

/** For `Intl`, which would otherwise follow the browser. */
export function locale(): string | undefined {
  return document.documentElement.lang || undefined;
}
