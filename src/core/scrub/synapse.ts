// Fabric and Synapse keep the rows of `display(df)` in the notebook's metadata.
import { isJsonObject, isPlainObject, type JsonObject } from '../json';
import type { IValueAccess } from '../notebook/access';

export const SYNAPSE_KEY = 'synapse_widget';

const VIEW_MIME = 'application/vnd.synapse.widget-view+json';

/** `metadata` with only the tables that these cells show; the same one if it has no others. */
export function pruneTables(
  metadata: JsonObject,
  cells: readonly JsonObject[],
  access: IValueAccess
): JsonObject {
  const tables = Object.entries(tablesOf(metadata, access));
  const shown = tables.length > 0 ? shownTables(cells, access) : [];
  const kept = tables.filter(([id]) => shown.includes(id));
  // An empty state is what a notebook has before its first run.
  return kept.length < tables.length
    ? withState(metadata, metadata, Object.fromEntries(kept))
    : metadata;
}

/** `metadata` plus the tables of `earlier` that these cells show. */
export function restoreTables(
  metadata: JsonObject,
  earlier: JsonObject,
  cells: readonly JsonObject[],
  access: IValueAccess
): JsonObject {
  const tables = tablesOf(pruneTables(earlier, cells, access), access);
  return Object.keys(tables).length > 0
    ? withState(metadata, earlier, { ...tables, ...tablesOf(metadata, access) })
    : metadata;
}

function tablesOf(metadata: JsonObject, access: IValueAccess): JsonObject {
  const widget = metadata[SYNAPSE_KEY];
  return (isPlainObject(widget) && access.members(widget.state)) || {};
}

function withState(
  metadata: JsonObject,
  fallback: JsonObject,
  state: JsonObject
): JsonObject {
  const widget = (metadata[SYNAPSE_KEY] ?? fallback[SYNAPSE_KEY]) as JsonObject;
  return { ...metadata, [SYNAPSE_KEY]: { ...widget, state } };
}

function shownTables(
  cells: readonly JsonObject[],
  access: IValueAccess
): unknown[] {
  return cells
    .flatMap(cell => ('outputs' in cell ? access.split(cell.outputs) : []))
    .map(output => access.members(access.members(output)?.data)?.[VIEW_MIME])
    .map(view => access.parse(view))
    .map(view => isJsonObject(view) && view.widget_id);
}
