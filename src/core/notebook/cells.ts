// The cells of a notebook, in format 4 or in the worksheets of formats 2 and 3.
import {
  isJsonObject,
  isPlainObject,
  joinLines,
  objectOf,
  type JsonObject
} from '../json';
import { isStoredValue, VALUE_MIME } from '../expressions/storedvalue';
import type { IValueAccess } from './access';

/** Marks the output that results/stored.ts adds to a cell's own. */
export const ORIGIN_MIME = 'application/vnd.nbscribe.origin+json';

/** JSON that is not a notebook, or not one that this release can scrub. */
export class MalformedNotebookError extends Error {
  override name = 'MalformedNotebookError';
}

export function hasWorksheets(notebook: JsonObject): boolean {
  return 'worksheets' in notebook;
}

export function metadataOf(owner: JsonObject): JsonObject {
  return isPlainObject(owner.metadata) ? owner.metadata : {};
}

export function cellSource(cell: JsonObject): string {
  return joinLines(cell.source ?? cell.input);
}

/** @throws A `MalformedNotebookError`. */
export function cellsOf(notebook: JsonObject): JsonObject[] {
  const cells: JsonObject[] = [];
  mapCells(notebook, cell => {
    cells.push(cell);
    return cell;
  });
  return cells;
}

/**
 * A notebook with each cell changed, or dropped for `null`; the same one if none is.
 *
 * @throws A `MalformedNotebookError`.
 */
export function mapCells(
  notebook: JsonObject,
  change: (cell: JsonObject, index: number) => JsonObject | null
): JsonObject {
  let index = 0;
  const mapOwnCells = (owner: JsonObject): JsonObject =>
    mapList(owner, 'cells', cell => change(cell, index++));
  if (!hasWorksheets(notebook)) {
    return mapOwnCells(notebook);
  }
  const result = mapList(notebook, 'worksheets', mapOwnCells);
  return 'cells' in result ? mapOwnCells(result) : result;
}

function mapList(
  owner: JsonObject,
  name: string,
  change: (item: JsonObject) => JsonObject | null
): JsonObject {
  const list = owner[name];
  if (!Array.isArray(list)) {
    throw new MalformedNotebookError(`"${name}" is missing or is not a list`);
  }
  const changed = list.map((item: unknown, index) => {
    if (!isPlainObject(item)) {
      throw new MalformedNotebookError(
        `item ${index + 1} of "${name}" is not an object`
      );
    }
    return change(item);
  });
  return changed.every((item, index) => item === list[index])
    ? owner
    : { ...owner, [name]: changed.filter(item => item !== null) };
}

/** The stored inline values among a cell's attachments, by key. */
export function inlineValuesOf(
  cell: JsonObject,
  access: IValueAccess
): JsonObject {
  const entries = Object.entries(access.members(cell.attachments) ?? {});
  return Object.fromEntries(
    entries.filter(([, value]) => VALUE_MIME in (access.members(value) ?? {}))
  );
}

/** The attachments of a parsed cell that are no stored values, by key. */
export function filesOf(cell: JsonObject): JsonObject {
  const entries = Object.entries(objectOf(cell.attachments));
  return Object.fromEntries(entries.filter(([, file]) => !isStoredValue(file)));
}

export function outputsOf(cell: JsonObject): unknown[] {
  return Array.isArray(cell.outputs) ? cell.outputs : [];
}

/** The outputs without the hidden one that says where they came from. */
export function shownOutputsOf(cell: JsonObject): unknown[] {
  return outputsOf(cell).filter(output => !isOriginOutput(output));
}

export function isOriginOutput(output: unknown): boolean {
  return ORIGIN_MIME in objectOf(objectOf(output).data);
}

export function hasOutputs(cell: JsonObject): boolean {
  return outputsOf(cell).length > 0;
}

/** Whether JupyterLab can load this; a store or a file may have come from anyone. */
export function isOutput(output: unknown): boolean {
  if (!isJsonObject(output)) {
    return false;
  }
  switch (output.output_type) {
    case 'stream':
      return typeof output.text === 'string';
    case 'error':
      return Array.isArray(output.traceback);
    case 'display_data':
    case 'execute_result':
      return isJsonObject(output.data) && isJsonObject(output.metadata ?? {});
    default:
      return typeof output.output_type === 'string';
  }
}
