// The places where this feature reaches into JupyterLab. ui-tests/autosave.spec.ts tests each.
import { SaveHandler } from '@jupyterlab/docmanager';
import type { NotebookContext } from '../notebooks';

export type Checkpointing = NotebookContext['createCheckpoint'];

/**
 * Keep JupyterLab's autosaver from starting for the documents that `isOurs` picks.
 *
 * Its only public switch is for all documents, and is the user's. The handlers themselves
 * are out of reach. Should the field be renamed, they simply start as they always did.
 */
export function holdStockAutosave(isOurs: (context: object) => boolean): void {
  const { start } = SaveHandler.prototype;
  SaveHandler.prototype.start = function (this: SaveHandler): void {
    if (!isOurs(Reflect.get(this, '_context'))) {
      start.call(this);
    }
  };
}

/**
 * Pass each save of one notebook through `around`.
 *
 * A save that starts during another takes that one's write for an outside change, and
 * raises "File Changed". It does so before any file hook runs, and a cancelled save emits
 * no signal, so only the method itself can be queued.
 */
export function wrapSave(
  context: NotebookContext,
  around: (save: () => Promise<void>) => Promise<void>
): void {
  const save = context.save.bind(context);
  context.save = () => around(save);
}

/** Pass each checkpoint that JupyterLab makes through `around`. It has no signal for them. */
export function wrapCheckpoint(
  context: NotebookContext,
  around: (create: Checkpointing) => ReturnType<Checkpointing>
): void {
  const create = context.createCheckpoint.bind(context);
  context.createCheckpoint = () => around(create);
}
