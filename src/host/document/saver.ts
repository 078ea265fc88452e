import { Dialog } from '@jupyterlab/apputils';
import type { Contents } from '@jupyterlab/services';
import { Signal } from '@lumino/signaling';
import { cancellation, isCancellation, statusOf } from '../errors';
import { FileVersion } from './fileversion';
import { hasNewConflicts } from './newconflicts';
import type { OpenFile } from './openfile';
import { announceFailedSave, wrapSave } from './patches';
import type { Fetch, IStages, Send } from './stages';

/** How often a save starts again because another program has just written the file. */
const MAX_ATTEMPTS = 5;
const PRECONDITION_FAILED = 412;

/** A call of `context.save()`, while it has its turn. */
interface IFlight {
  readonly isQuiet: boolean;
  /** That of the content being saved. */
  revision?: number;
  phase: 'checking' | 'writing' | 'written';
  /** When the file was last modified, as this save found it. */
  found?: string;
  hasConflict?: boolean;
  /** The server's answer to the write, if that gave the file's hash. */
  hashed?: Contents.IModel;
  /** Set if it was called off, as another program wrote the file after its content was taken. */
  isOvertaken?: boolean;
  /** Then its duration is the user's, and tells nothing of the server. */
  sawDialog?: boolean;
}

/** What the open file knows of the disk. */
interface IDisk {
  /** Whether a change on disk has just been merged into the screen. */
  catchUp(disk: Contents.IModel): Promise<boolean>;
  differs(disk: Contents.IModel): boolean;
  onWritten(version: FileVersion): void;
}

/** Sees each save of an open file through: its turn, its look at the disk, and its stages. */
export class Saver {
  constructor(file: OpenFile, stages: IStages, disk: IDisk) {
    this._disk = disk;
    this._file = file;
    this._stages = stages;
    wrapSave(file.context, save => this._saveInTurn(save));
    file.context.saveState.connect(this._onSaveState, this);
    Dialog.tracker.widgetAdded.connect(this._onDialog, this);
  }

  /** Emitted after each save that wrote the file. */
  readonly saved = new Signal<this, void>(this);

  /** How long the last save took, in seconds. */
  get duration(): number {
    return this._duration;
  }

  /** Whether a write to its path is its own. A new notebook's first save has no flight. */
  get isSaving(): boolean {
    return !!this._flight || !this._file.context.isReady;
  }

  /** Whether the save in flight found that the file had changed on disk. */
  get isInConflict(): boolean {
    return !!this._flight?.hasConflict;
  }

  /** Save, with no dialog if the write fails. */
  async saveQuietly(): Promise<void> {
    this._isNextQuiet = true;
    try {
      await this._file.context.save();
    } catch (error) {
      throw (isCancellation(error) && error.cause) || error;
    }
  }

  /** JupyterLab's look at the disk, by which a save decides to ask "File Changed". */
  async inspect(get: Fetch): Promise<Contents.IModel> {
    const flight = this._flight;
    // JupyterLab looks again after the write, only to learn the new hash.
    const disk = flight?.hashed ?? (await get());
    if (flight?.phase === 'written') {
      this._file.version?.recognize(disk);
    } else if (flight?.phase === 'checking') {
      flight.found = disk.last_modified;
      const hasCaughtUp = await this._disk.catchUp(disk);
      flight.hasConflict ||= !hasCaughtUp && this._disk.differs(disk);
      if (hasCaughtUp || (flight.hasConflict && flight.isQuiet)) {
        throw overtake(flight);
      }
    }
    return disk;
  }

  /** A save, from the content that JupyterLab took from the model to the server. */
  async write(
    path: string,
    options: Partial<Contents.IModel>,
    put: (options: Partial<Contents.IModel>) => Promise<Contents.IModel>
  ): Promise<Contents.IModel> {
    const stages = this._stages;
    const save = { context: this._file.context, path, options };
    const isOwn = path === this._file.context.path;
    const flight = isOwn ? this._flight : null;
    const send: Send = async ({ options: sent }) => {
      // The server extension refuses the write if another has come since `inspect`.
      const guard = flight?.found &&
        !flight.hasConflict && { nbscribe_unmodified_since: flight.found };
      const file = await put({ ...sent, ...guard });
      if (isOwn && !this._file.context.model.collaborative) {
        this._disk.onWritten(
          new FileVersion(file, sent.content, options.content)
        );
      }
      return file;
    };
    if (flight) {
      flight.phase = 'writing';
    }

    try {
      if (flight?.hasConflict) {
        await stages.keepOverwritten?.(save);
      }
      const vouched = stages.vouch?.(save) ?? save;
      const file = await (stages.scrub?.(vouched, send) ?? send(vouched));
      await stages.writeScript?.(save);
      if (flight) {
        flight.phase = 'written';
        flight.hashed = file.hash ? file : undefined;
      }
      return file;
    } catch (error) {
      if (flight && statusOf(error) === PRECONDITION_FAILED) {
        throw overtake(flight);
      }
      // A cancelled save is the one failure that JupyterLab shows no dialog for.
      throw flight?.isQuiet
        ? cancellation('The autosave failed.', error)
        : error;
    }
  }

  /** `save` is JupyterLab's, which takes the content and then calls `inspect` and `write`. */
  private _saveInTurn(save: () => Promise<void>): Promise<void> {
    const isQuiet = this._isNextQuiet;
    this._isNextQuiet = false;
    return this._file.exclusively(async () => {
      for (let attempt = 1; ; attempt++) {
        const flight: IFlight = { isQuiet, phase: 'checking' };
        try {
          return await this._fly(flight, save);
        } catch (error) {
          if (!flight.isOvertaken) {
            throw error;
          }
          // An autosave has its own checks to make again, and a conflict is for the user to see.
          if (isQuiet) {
            return;
          }
          if (attempt === MAX_ATTEMPTS || hasNewConflicts(this._file)) {
            throw error;
          }
        }
      }
    });
  }

  private async _fly(
    flight: IFlight,
    save: () => Promise<void>
  ): Promise<void> {
    const start = performance.now();
    this._flight = flight;
    try {
      await save();
    } catch (error) {
      if (isCancellation(error)) {
        announceFailedSave(this._file.context);
      }
      throw error;
    } finally {
      this._flight = null;
    }
    if (flight.phase === 'written') {
      if (!flight.sawDialog) {
        this._duration = (performance.now() - start) / 1000;
      }
      this.saved.emit();
    }
  }

  private _onSaveState(_: unknown, state: string): void {
    const flight = this._flight;
    if (flight && state === 'started') {
      // The content is taken right after this signal, whose other slots may still edit it.
      queueMicrotask(() => (flight.revision ??= this._file.edits.revision));
    } else if (flight?.phase === 'written' && state === 'completed') {
      // JupyterLab has just marked all as saved, even what the file lacks.
      this._file.edits.markSavedUpTo(flight.revision ?? -1);
    }
  }

  private _onDialog(): void {
    if (this._flight) {
      this._flight.sawDialog = true;
    }
  }

  private _disk: IDisk;
  private _duration = 0;
  private _file: OpenFile;
  private _flight: IFlight | null = null;
  private _isNextQuiet = false;
  private _stages: IStages;
}

function overtake(flight: IFlight): Error {
  flight.isOvertaken = true;
  return cancellation('The file has just changed on disk.');
}
