// What is kept of a notebook for crash recovery. docs/formats.md describes the format.
import { compareCells } from '../core/align/compare';
import { mergeNotebooks } from '../core/align/merge/notebook';
import { omit } from '../core/json';
import { withoutOutputs } from '../core/notebook/withoutresults';
import type { ICell, INotebook } from '../core/notebook/value';

/** In characters of JSON. */
export const MAX_DRAFT_SIZE = 10_000_000;

/** What a draft leaves out to fit, in this order. */
const BULK = ['outputs', 'attachments'] as const;
export type Bulk = (typeof BULK)[number];

export interface IDraftContent {
  readonly notebook: INotebook;
  readonly omitted: readonly Bulk[];
}

const sizes = new WeakMap<object, number>();

/** As much of a notebook as fits, or null if its text alone is too large. */
export function fitDraft(
  notebook: INotebook,
  limit = MAX_DRAFT_SIZE
): IDraftContent | null {
  for (let count = 0; count <= BULK.length; count++) {
    const omitted = BULK.slice(0, count);
    const draft = without(notebook, omitted);
    const values = [draft.metadata, ...draft.cells].flatMap(Object.values);
    if (values.reduce((sum, value) => sum + sizeOf(value), 0) <= limit) {
      return { notebook: draft, omitted };
    }
  }
  return null;
}

/** A draft with what it left out taken from `current`. The inverse of `fitDraft`. */
export function completeDraft(
  { notebook, omitted }: IDraftContent,
  current: INotebook
): INotebook {
  if (omitted.length === 0) {
    return notebook;
  }
  const cells = [...notebook.cells];
  for (const row of compareCells(notebook.cells, current.cells)) {
    if (row.earlier && row.current && !row.changes.includes('type')) {
      const keys = omitted.filter(key => key in row.current!.cell);
      const kept = keys.map(key => [key, row.current!.cell[key]]);
      cells[row.earlier.index] = {
        ...row.earlier.cell,
        ...Object.fromEntries(kept)
      };
    }
  }
  const { widgets } = current.metadata;
  const metadata = { ...notebook.metadata, ...(widgets ? { widgets } : {}) };
  return { ...notebook, cells, metadata };
}

/**
 * `current` with the edits of a draft, and with all that has happened to it since.
 *
 * @param base What those edits were made to. If that is not known, every difference is kept.
 */
export function mergeDraft(
  content: IDraftContent,
  base: INotebook | null,
  current: INotebook
): INotebook {
  return mergeNotebooks(
    base ?? { cells: [], metadata: {} },
    completeDraft(content, current),
    current
  ).notebook;
}

function without(notebook: INotebook, omitted: readonly Bulk[]): INotebook {
  if (omitted.length === 0) {
    return notebook;
  }
  const { widgets, ...metadata } = notebook.metadata;
  const cells = notebook.cells.map(cell =>
    withoutOutputs(
      omitted.includes('attachments')
        ? (omit(cell, 'attachments') as ICell)
        : cell
    )
  );
  return { ...notebook, cells, metadata };
}

/** Remembered, because typing changes one cell and leaves the others' outputs alone. */
function sizeOf(value: unknown): number {
  if (typeof value !== 'object' || value === null) {
    return String(value).length;
  }
  const size = sizes.get(value) ?? JSON.stringify(value).length;
  sizes.set(value, size);
  return size;
}
