import type { INotebookModel } from '@jupyterlab/notebook';
import type { TranslationBundle } from '@jupyterlab/translation';
import {
  isKnownOptions,
  METADATA_KEY,
  METADATA_VERSION,
  readOption
} from '../core/notebookoptions';

/** One option of a notebook's `metadata.nbscribe`, unchecked. */
export function getNotebookOption(
  model: INotebookModel,
  name: string
): unknown {
  return readOption(model.getMetadata(METADATA_KEY), name);
}

/**
 * Set one option, or remove it with `undefined`.
 *
 * @throws Rather than overwrite metadata that is malformed or from a newer version.
 */
export function setNotebookOption(
  model: INotebookModel,
  name: string,
  value: unknown,
  trans: TranslationBundle
): void {
  const current: unknown = model.getMetadata(METADATA_KEY);
  if (!isKnownOptions(current)) {
    throw new Error(
      trans.__(
        'The "nbscribe" metadata of this notebook is malformed or from a newer nbscribe, so it was left as it is.'
      )
    );
  }
  const { version, [name]: old, ...options } = current ?? {};
  if (value !== undefined) {
    options[name] = value;
  }
  if (Object.keys(options).length > 0) {
    model.setMetadata(METADATA_KEY, { ...options, version: METADATA_VERSION });
  } else {
    model.deleteMetadata(METADATA_KEY);
  }
}
