import type { Contents } from '@jupyterlab/services';
import { stampOf, type FileVersion } from '../host/document/fileversion';
import type { OpenFile } from '../host/document/openfile';

/** Programs remove a file, or half write it, on their way to writing it. */
const PATIENCE_MS = 900;
/** Each look for a missing file costs a warning in the server's log. */
const RESTING = { afterMs: 60_000, everyMs: 10_000 };

const WRITING = { pauseMs: 200, pauses: 10 };

export type Fault =
  | { readonly kind: 'missing' }
  | { readonly kind: 'unreadable'; readonly reason: string };

/**
 * Fetch the file, and again for as long as it is unreadable and still growing, so that a save
 * does not stop at a dialog for a file that is being written.
 */
export async function fetchWhenWhole(
  file: OpenFile,
  disk: Contents.IModel,
  pauses = WRITING.pauses
): Promise<FileVersion> {
  try {
    return await file.fetchVersion();
  } catch (error) {
    await new Promise(resolve => window.setTimeout(resolve, WRITING.pauseMs));
    const now = await file.glance();
    if (pauses === 0 || !now || stampOf(now) === stampOf(disk)) {
      throw error;
    }
    return fetchWhenWhole(file, now, pauses - 1);
  }
}

/** What is wrong with an open notebook's file, which counts only once it has lasted. */
export class FileFault {
  constructor(file: OpenFile, onChanged: () => void) {
    this._file = file;
    this._onChanged = onChanged;
  }

  get lasting(): Fault | null {
    return this._hasLasted ? this._fault : null;
  }

  /** Whether the file has been gone for long, and was looked for a moment ago. */
  get isResting(): boolean {
    const now = performance.now();
    return (
      this._fault?.kind === 'missing' &&
      now - this._since > RESTING.afterMs &&
      now - this._notedAt < RESTING.everyMs
    );
  }

  /** @param disk The file, if it need not be read again until it changes. */
  note(fault: Fault, disk?: Contents.IModel): void {
    const told = this.lasting?.kind;
    this._notedAt = performance.now();
    this._since = this._fault ? this._since : this._notedAt;
    this._hasLasted = this._notedAt - this._since >= PATIENCE_MS;
    this._fault = fault;
    this._stamp = disk && stampOf(disk);
    const { context, edits } = this._file;
    if (this.lasting?.kind === told || context.isDisposed) {
      return;
    }
    // The screen is now the only copy: closing must ask, and a draft be kept.
    if (!edits.areUnsaved) {
      context.model.dirty = true;
      this._savedRevision = edits.revision;
    }
    this._onChanged();
  }

  /** Whether `disk` is the very file that could not be read, which is then noted again. */
  persistsIn(disk: Contents.IModel): boolean {
    const fault = this._stamp === stampOf(disk) && this._fault;
    if (fault) {
      this.note(fault, disk);
    }
    return !!fault;
  }

  clear(): void {
    const { context, edits } = this._file;
    if (this._fault && !context.isDisposed) {
      if (this._savedRevision === edits.revision) {
        context.model.dirty = false;
      }
      this._fault = null;
      this._stamp = this._savedRevision = undefined;
      this._onChanged();
    }
  }

  private _fault: Fault | null = null;
  private _file: OpenFile;
  private _hasLasted = false;
  private _notedAt = 0;
  private _onChanged: () => void;
  /** That of the edits when the fault marked a saved notebook as unsaved. */
  private _savedRevision?: number;
  private _since = 0;
  private _stamp?: string;
}
