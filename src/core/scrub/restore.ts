// Giving a scrubbed notebook its outputs back; the inverse of rules.ts.
import type { JsonObject } from '../json';
import { PLAIN_ACCESS, type IValueAccess } from '../notebook/access';
import {
  cellsOf,
  inlineValuesOf,
  mapCells,
  metadataOf
} from '../notebook/cells';
import { identify, matchCells } from '../align/cells';
import { restoreTables } from './synapse';
import { mergeWidgets, pruneWidgets, shownWidgets } from './widgets';

export interface IRestoreRequest {
  readonly access?: IValueAccess;
  /** For each cell, the index of the earlier one; by default what `matchCells` gives. */
  readonly matches?: readonly (number | undefined)[];
  /**
   * Whether the outputs that a cell has are just what scrubbing left of the earlier cell's,
   * which then replace them. Otherwise they were saved on purpose, and stay.
   */
  readonly isRemainder?: (cell: JsonObject, earlier: JsonObject) => boolean;
}

export interface IRestoreResult {
  /** The input itself, if nothing came back. */
  readonly notebook: JsonObject;
  /** The indices of the cells that changed. */
  readonly restored: readonly number[];
}

/**
 * Give each unchanged cell of `notebook` the outputs, count and inline values that it had in
 * `earlier`, with the state of their widgets. Neither notebook is changed.
 *
 * @throws A `MalformedNotebookError`.
 */
export function restoreOutputs(
  notebook: JsonObject,
  earlier: JsonObject,
  request: IRestoreRequest = {}
): IRestoreResult {
  const { access = PLAIN_ACCESS, isRemainder } = request;
  const donors = cellsOf(earlier);
  const matches =
    request.matches ??
    matchCells(cellsOf(notebook).map(identify), donors.map(identify));
  const restored: number[] = [];
  const changed: JsonObject[] = [];
  const result = mapCells(notebook, (cell, index) => {
    const donor = donors[matches[index] ?? -1];
    if (!donor) {
      return cell;
    }
    const takesOutputs =
      'outputs' in cell &&
      (access.isEmpty(cell.outputs) || isRemainder?.(cell, donor));
    const next = withValues(
      takesOutputs ? withOutputs(cell, donor, access) : cell,
      donor,
      access
    );
    if (next !== cell) {
      restored.push(index);
      changed.push(next);
    }
    return next;
  });
  const state = metadataOf(earlier).widgets;
  const needed =
    state && pruneWidgets(state, shownWidgets(changed, access), access);
  const own = metadataOf(result);
  const metadata = restoreTables(
    needed
      ? { ...own, widgets: mergeWidgets(own.widgets, needed, access) }
      : own,
    metadataOf(earlier),
    changed,
    access
  );
  return {
    notebook: metadata === own ? result : { ...result, metadata },
    restored
  };
}

function withOutputs(
  cell: JsonObject,
  donor: JsonObject,
  access: IValueAccess
): JsonObject {
  const count = 'input' in cell ? 'prompt_number' : 'execution_count';
  let result = cell;
  // Outputs of format 3 are not valid in format 4, nor the other way round.
  if ('input' in cell !== 'input' in donor) {
    return result;
  }
  if ('outputs' in donor && !access.isEmpty(donor.outputs)) {
    result = { ...result, outputs: donor.outputs };
  }
  if ((cell[count] ?? null) === null && (donor[count] ?? null) !== null) {
    result = { ...result, [count]: donor[count] };
  }
  return result;
}

function withValues(
  cell: JsonObject,
  donor: JsonObject,
  access: IValueAccess
): JsonObject {
  const values = inlineValuesOf(donor, access);
  const own = access.members(cell.attachments) ?? {};
  return Object.keys(values).every(key => Object.hasOwn(own, key))
    ? cell
    : { ...cell, attachments: { ...values, ...own } };
}
