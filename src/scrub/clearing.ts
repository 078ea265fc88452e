// Applying a scrub to what is on screen.
import type { ICellModel, ICodeCellModel } from '@jupyterlab/cells';
import type { IOutput } from '@jupyterlab/nbformat';
import type { INotebookModel } from '@jupyterlab/notebook';
import { isSameJson, type JsonObject } from '../core/json';
import { PLAIN_ACCESS } from '../core/notebook/access';
import { cellSource, inlineValuesOf, metadataOf } from '../core/notebook/cells';
import { withoutCellResults } from '../core/notebook/withoutresults';
import { cellPairs } from '../core/scrub/kept';
import { VOLATILE_CELL_KEYS, type IScrubResult } from '../core/scrub/rules';
import { SYNAPSE_KEY } from '../core/scrub/synapse';
import { attachmentsOf, updateAttachments } from '../host/cellattachments';

// Trust is no result, and a collapsed heading is part of the view.
const RESULT_KEYS = VOLATILE_CELL_KEYS.filter(
  key => !/^trusted$|heading/i.test(key)
);

/**
 * Take from `model` the results that a scrub took from `notebook`, its present state. Cells
 * and metadata that only the file should lack stay.
 *
 * @returns A function that puts them back, in each cell that has no newer ones.
 */
export function clearModel(
  model: INotebookModel,
  notebook: JsonObject,
  result: Pick<IScrubResult, 'notebook' | 'findings'>
): () => void {
  const changes = cellPairs(notebook, result).flatMap(([before, after], at) => {
    const cell = model.cells.get(at);
    if (before === after) {
      return [];
    }
    const { trusted } = cell;
    change(cell, before, after ?? withoutCellResults(before));
    return [{ id: cell.id, before, cleared: cell.toJSON(), trusted }];
  });
  const [whole, left] = [notebook, result.notebook].map(metadataOf);
  const states = ['widgets', SYNAPSE_KEY].filter(
    key => left[key] !== whole[key]
  );
  states.forEach(key => model.setMetadata(key, left[key]));

  return () => {
    const cells = new Map([...model.cells].map(cell => [cell.id, cell]));
    for (const { id, before, cleared, trusted } of changes) {
      const cell = cells.get(id);
      const now = cell?.toJSON();
      if (cell && now && isUntouched(now, cleared)) {
        if (cell.type === 'code' && cell.trusted && !trusted) {
          // Or untrusted outputs would return to a cell that was trusted while it was empty.
          cell.trusted = false;
          cell.deleteMetadata('trusted');
        }
        change(cell, cleared, before);
      }
    }
    states
      .filter(key => isSameJson(model.getMetadata(key), left[key]))
      .forEach(key => model.setMetadata(key, whole[key]));
  };
}

function isUntouched(now: JsonObject, cleared: JsonObject): boolean {
  const state = (cell: JsonObject): unknown[] => [
    cell.cell_type,
    cellSource(cell),
    cell.outputs,
    cell.execution_count,
    inlineValuesOf(cell, PLAIN_ACCESS)
  ];
  return isSameJson(state(now), state(cleared));
}

function change(cell: ICellModel, from: JsonObject, to: JsonObject): void {
  if (cell.type === 'code') {
    const code = cell as ICodeCellModel;
    if (!isSameJson(from.outputs, to.outputs)) {
      code.outputs.fromJSON(to.outputs as IOutput[]);
    }
    code.executionCount = to.execution_count as number | null;
  } else {
    const values = inlineValuesOf(to, PLAIN_ACCESS);
    const gone = Object.keys(inlineValuesOf(from, PLAIN_ACCESS)).filter(
      key => !(key in values)
    );
    const added = Object.entries(values).filter(
      ([key]) => !(key in attachmentsOf(cell))
    );
    updateAttachments(
      cell,
      Object.fromEntries([...gone.map(key => [key, undefined]), ...added])
    );
  }
  for (const key of RESULT_KEYS) {
    if (!isSameJson(metadataOf(from)[key], metadataOf(to)[key])) {
      cell.setMetadata(key, metadataOf(to)[key]);
    }
  }
}
