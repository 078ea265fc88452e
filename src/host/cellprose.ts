// The markdown of an open cell that may hold expressions: all of it, or a code cell's caption.
import {
  isCodeCellModel,
  type ICellModel,
  type ICodeCellModel
} from '@jupyterlab/cells';
import type { IOutput } from '@jupyterlab/nbformat';
import {
  CAPTION_MIME,
  captionOutput,
  captionValuesIn
} from '../core/expressions/captionvalues';
import { captionOf, type ICaption } from '../core/expressions/celloptions';
import type { JsonObject } from '../core/json';
import { attachmentsOf, updateAttachments } from './cellattachments';
import { sourceOf } from './notebooks';

export function cellCaption(cell: ICellModel): ICaption | null {
  const source = cell.type === 'code' ? sourceOf(cell) : '';
  return source.includes('|')
    ? captionOf(source, cell.getMetadata('tags'))
    : null;
}

export function proseOf(cell: ICellModel): string {
  return cell.type === 'markdown'
    ? sourceOf(cell)
    : (cellCaption(cell)?.text ?? '');
}

/** What is stored for its expressions, not copied: never change it. */
export function storedIn(cell: ICellModel): Readonly<JsonObject> {
  return isCodeCellModel(cell)
    ? captionValuesIn(bundlesOf(cell.outputs))
    : attachmentsOf(cell);
}

/** Store several values in one change; `undefined` removes one. */
export function updateStored(cell: ICellModel, changes: JsonObject): void {
  if (!isCodeCellModel(cell) || Object.keys(changes).length === 0) {
    return updateAttachments(cell, changes);
  }
  const entries = Object.entries({ ...storedIn(cell), ...changes });
  const values = entries.filter(([, value]) => value !== undefined);
  setOwnOutput(cell, CAPTION_MIME, captionOutput(Object.fromEntries(values)));
}

/** Add one of nbscribe's hidden outputs, or replace the one of the same type. */
export function setOwnOutput(
  { outputs }: ICodeCellModel,
  mimeType: string,
  content: JsonObject
): void {
  const output = content as IOutput;
  const index = bundlesOf(outputs).findIndex(data => mimeType in data);
  if (index >= 0) {
    return outputs.set(index, output);
  }
  const before = outputs.toJSON();
  // After `clear_output(wait=True)`, any new output takes the place of all others.
  if (outputs.add(output) <= before.length) {
    outputs.fromJSON([...before, output]);
  }
}

/** The MIME bundle of each output that may be nbscribe's, and an empty one for the others. */
export function bundlesOf(outputs: ICodeCellModel['outputs']): object[] {
  // A cell that is being disposed of has no outputs.
  return Array.from({ length: outputs?.length ?? 0 }, (_, index) =>
    outputs.get(index).type === 'display_data' ? outputs.get(index).data : {}
  );
}
