// A notebook's `metadata.nbscribe.data`; docs/formats.md describes it.
import { Notification } from '@jupyterlab/apputils';
import type { INotebookModel } from '@jupyterlab/notebook';
import type { TranslationBundle } from '@jupyterlab/translation';
import { isJsonObject, type JsonObject } from '../core/json';
import { getNotebookOption, setNotebookOption } from '../host/notebookoptions';

const OPTION = 'data';

/** The entries by name, unchecked. */
export function embeddedData(model: INotebookModel): JsonObject {
  const data = getNotebookOption(model, OPTION);
  return isJsonObject(data) ? data : {};
}

/**
 * Set several entries; `undefined` removes one.
 *
 * @throws Rather than overwrite metadata that is malformed or from a newer version.
 */
export function updateEmbeddedData(
  model: INotebookModel,
  changes: JsonObject,
  trans: TranslationBundle
): void {
  const current = getNotebookOption(model, OPTION) ?? {};
  if (!isJsonObject(current)) {
    throw new Error(
      trans.__(
        'The "nbscribe.data" metadata of this notebook is malformed, so it was left as it is.'
      )
    );
  }
  const entries = Object.entries({ ...current, ...changes }).filter(
    ([, entry]) => entry !== undefined
  );
  const data = entries.length > 0 ? Object.fromEntries(entries) : undefined;
  setNotebookOption(model, OPTION, data, trans);
}

/** Remove entries, and offer them back: JupyterLab's undo leaves metadata alone. */
export function removeEmbeddedData(
  model: INotebookModel,
  names: readonly string[],
  trans: TranslationBundle
): void {
  const data = embeddedData(model);
  const change = (entryOf: (name: string) => unknown): void => {
    const changes = names.map(name => [name, entryOf(name)]);
    updateEmbeddedData(model, Object.fromEntries(changes), trans);
  };
  change(() => undefined);
  const undo = (): void => {
    if (!model.isDisposed) {
      change(name => data[name]);
    }
  };
  Notification.info(
    names.length === 1
      ? trans.__('Removed "%1" from the notebook.', names[0])
      : trans.__('Removed %1 pieces of data from the notebook.', names.length),
    { autoClose: false, actions: [{ label: trans.__('Undo'), callback: undo }] }
  );
}
