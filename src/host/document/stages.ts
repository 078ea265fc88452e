import type { Contents } from '@jupyterlab/services';
import type { NotebookContext } from '../notebooks';

/** A request for an open notebook's content: on opening it, and on reverting. */
export interface ILoad {
  readonly context: NotebookContext;
  readonly path: string;
}

export interface ISave extends ILoad {
  /** Differs from the context's in a Save As. */
  readonly path: string;
  readonly options: Partial<Contents.IModel>;
}

export type Fetch = () => Promise<Contents.IModel>;
export type Send = (save: ISave) => Promise<Contents.IModel>;

/**
 * What features do to a load or a save, in the order in which `OpenFile.read` and
 * `Saver.write` run it. A stage whose plugin is disabled is skipped; one that throws
 * fails the load or the save.
 */
export interface IStages {
  /** Call `open`, which is the next stage, and again once an unreadable file is restored. */
  rescue?(load: ILoad, open: Fetch): Promise<Contents.IModel>;
  /** Fetch the file, and put back what saves have scrubbed from it. */
  reattach?(load: ILoad, fetch: Fetch): Promise<Contents.IModel>;
  noteScript?(load: ILoad, file: Contents.IModel): void;
  /** Before the notebook shows, so that Run All never meets an open question. */
  askTrust?(load: ILoad, file: Contents.IModel): Promise<void>;
  /** After the fetch, so that what was typed during it is kept too. */
  keepScreen?(load: ILoad, file: Contents.IModel): Promise<void>;

  /**
   * Merge what another program has written into the open notebook. It runs between saves, or
   * in place of one that would overwrite `disk`. False if it leaves the file as it found it.
   */
  catchUp?(load: ILoad, disk: Contents.IModel): Promise<boolean>;
  /** Why the user must be the one to save, if they must. */
  holdAutosave?(load: ILoad): Promise<string | undefined>;

  /** Keep the file that someone else wrote, which the user has chosen to overwrite. */
  keepOverwritten?(save: ISave): Promise<void>;
  /** Add what the user trusts, for the server to record. */
  vouch?(save: ISave): ISave;
  /** Send the file, less what is scrubbed, and keep that. */
  scrub?(save: ISave, send: Send): Promise<Contents.IModel>;
  /** Given the notebook unscrubbed, since scrubbing may remove the tags and the language. */
  writeScript?(save: ISave): Promise<void>;
}
