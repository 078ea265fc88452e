// Every patch of JupyterLab, each with its reason. ui-tests/autosave.spec.ts tests them.
import { SaveHandler } from '@jupyterlab/docmanager';
import type { Contents } from '@jupyterlab/services';
import type { CommandRegistry } from '@lumino/commands';
import type { ReadonlyPartialJSONObject } from '@lumino/coreutils';
import type { Signal } from '@lumino/signaling';
import type { NotebookContext } from '../notebooks';

export type Checkpointing = NotebookContext['createCheckpoint'];

type Answer = Promise<Contents.IModel>;
type SaveOptions = Partial<Contents.IModel> | undefined;

interface IContentsWrapper {
  get(
    path: string,
    options: Contents.IFetchOptions | undefined,
    get: () => Answer
  ): Answer;
  save(
    path: string,
    options: SaveOptions,
    save: (options: SaveOptions) => Answer
  ): Answer;
}

/**
 * Pass `get` and `save` of the contents manager, the object and not its class, through `around`.
 *
 * Nothing public runs between a notebook's model and its file. A content provider comes
 * closest, but a notebook has room for just one, which jupyter-collaboration takes, and
 * Save As bypasses it.
 */
export function wrapContents(
  contents: Contents.IManager,
  around: IContentsWrapper
): void {
  const get = contents.get.bind(contents);
  const save = contents.save.bind(contents);
  contents.get = (path, options) =>
    around.get(path, options, () => get(path, options));
  contents.save = (path, options) =>
    around.save(path, options, sent => save(path, sent));
}

/** Wait for `before` ahead of each deletion, of which the contents manager tells only afterwards. */
export function beforeDelete(
  contents: Contents.IManager,
  before: (path: string) => Promise<void>
): void {
  const remove = contents.delete.bind(contents);
  contents.delete = path => before(path).then(() => remove(path));
}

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
 * raises "File Changed". It does so before any stage runs, and a cancelled save emits
 * no signal, so only the method itself can be queued.
 */
export function wrapSave(
  context: NotebookContext,
  around: (save: () => Promise<void>) => Promise<void>
): void {
  const save = context.save.bind(context);
  context.save = () => around(save);
}

/**
 * Tell those who were told of a save's start that it has failed.
 *
 * JupyterLab tells of no end when a save is called off, so its status bar would go on saying
 * "Saving started". The signal is public, but only for listening.
 */
export function announceFailedSave(context: NotebookContext): void {
  (context.saveState as Signal<NotebookContext, 'failed'>).emit('failed');
}

/** Pass each checkpoint that JupyterLab makes through `around`. It has no signal for them. */
export function wrapCheckpoint(
  context: NotebookContext,
  around: (create: Checkpointing) => ReturnType<Checkpointing>
): void {
  const create = context.createCheckpoint.bind(context);
  context.createCheckpoint = () => around(create);
}

/**
 * Pass each execution of one of JupyterLab's commands through `around`.
 *
 * A command cannot be replaced, and `commandExecuted` tells of it only once it has begun.
 */
export function wrapCommand(
  commands: CommandRegistry,
  wrapped: string,
  around: (
    execute: () => Promise<unknown>,
    args: ReadonlyPartialJSONObject
  ) => Promise<unknown>
): void {
  const execute = commands.execute.bind(commands);
  commands.execute = (id, args) =>
    id === wrapped
      ? around(() => execute(id, args), args ?? {})
      : execute(id, args);
}
