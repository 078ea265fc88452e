// What needs trust in a notebook. nbscribe/trust/digest.py finds the same.
import type { ICellModel } from '@jupyterlab/cells';
import type { INotebookContent } from '@jupyterlab/nbformat';
import type { INotebookModel } from '@jupyterlab/notebook';
import { digest } from '../core/digest';
import { isJsonObject } from '../core/json';
import { expressionsEnabled, METADATA_KEY } from '../core/notebookoptions';
import { proseInFile } from '../core/expressions/captionvalues';
import { isStoredValue, valueDigest } from '../core/expressions/storedvalue';
import { findExpressions } from '../core/expressions/tokenizer';
import { proseOf, storedIn } from '../host/cellprose';

/** An expression or a stored value. */
export interface ITrustItem {
  readonly digest: string;
  /** The expression as written. */
  readonly text: string;
  /** The stored value, if this is one. */
  readonly attachment?: unknown;
}

interface ICellItems {
  source: string;
  attachments: unknown;
  items: ITrustItem[];
}

const known = new WeakMap<ICellModel, ICellItems>();

/** The items of each cell of an open notebook. */
export function itemsByCell(model: INotebookModel): ITrustItem[][] {
  const enabled = expressionsEnabled(model.getMetadata(METADATA_KEY));
  return [...model.cells].map(cell => (enabled ? itemsOfCell(cell) : []));
}

/** The items of a notebook as the server sent it. */
export function itemsInFile({
  cells,
  metadata
}: INotebookContent): ITrustItem[] {
  return expressionsEnabled(metadata[METADATA_KEY])
    ? cells
        .map(proseInFile)
        .flatMap(({ source, stored }) => findItems(source, stored))
    : [];
}

export function itemsOfCell(cell: ICellModel): ITrustItem[] {
  const source = proseOf(cell);
  const attachments = storedIn(cell);
  let found = known.get(cell);
  if (found?.source !== source || found.attachments !== attachments) {
    found = { source, attachments, items: findItems(source, attachments) };
    known.set(cell, found);
  }
  return found.items;
}

function findItems(source: string, attachments: unknown): ITrustItem[] {
  const expressions = new Map(
    findExpressions(source).map(({ code, text }) => [code, text])
  );
  return [
    ...[...expressions].map(([code, text]) => ({ digest: digest(code), text })),
    ...Object.entries(isJsonObject(attachments) ? attachments : {})
      // JupyterLab drops an attachment at the next save once its name has left the source.
      .filter(
        ([text, attachment]) =>
          isStoredValue(attachment) && source.includes(text)
      )
      .map(([text, attachment]) => ({
        digest: valueDigest(attachment),
        text,
        attachment
      }))
  ];
}
