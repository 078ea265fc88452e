import type { IDocumentManager } from '@jupyterlab/docmanager';
import { ServerConnection } from '@jupyterlab/services';
import type { IDisposable } from '@lumino/disposable';
import { Signal, type ISignal } from '@lumino/signaling';
import { hasNewConflicts } from '../host/document/newconflicts';
import type { OpenFile } from '../host/document/openfile';
import { messageOf, statusOf } from '../host/errors';
import { getNotebookOption } from '../host/notebookoptions';
import type { Settings } from '../host/settings';
import type { INotebookHistory } from '../tokens';
import { backoff, isInterval } from './backoff';

/** Those of the schema. */
export const AUTOSAVE_DEFAULTS = {
  interval: 30,
  afterRun: false,
  onFocusLoss: false
};

export const INTERVAL_OPTION = 'autosaveInterval';

/** So that Run All, or a click through several tabs, asks for one save. */
const SETTLE_SECONDS = 0.5;
/** The wait after a failure, if there is no interval to go by. */
const RETRY_SECONDS = 30;

/** Why a notebook with edits is not being saved. */
export type Obstacle =
  | { kind: 'offline' | 'conflict' | 'missing' | 'markers' }
  | { kind: 'failed' | 'held'; message: string };

/** Saves one notebook by itself, and never with a dialog. */
export class Autosaver implements IDisposable {
  constructor(options: Autosaver.IOptions) {
    this._options = options;
    const { file, settings, documents } = options;
    file.changed.connect(this._schedule, this);
    file.edits.changed.connect(this._schedule, this);
    file.saved.connect(this._onSaved, this);
    file.cleared.connect(this._onCleared, this);
    settings.changed.connect(this._schedule, this);
    documents.stateChanged.connect(this._schedule, this);
  }

  get file(): OpenFile {
    return this._options.file;
  }

  get history(): INotebookHistory {
    return this._options.history;
  }

  get changed(): ISignal<this, void> {
    return this._changed;
  }

  /** Whether anything may save this notebook unasked. */
  get isEnabled(): boolean {
    const { model, contentsModel } = this.file.context;
    return (
      this._options.documents.autosave &&
      !!contentsModel?.writable &&
      !model.readOnly &&
      !model.collaborative
    );
  }

  /** The interval in the notebook's metadata, unchecked. */
  get override(): unknown {
    const { model } = this.file.context;
    return getNotebookOption(model, INTERVAL_OPTION);
  }

  /** In seconds, as the notebook or else the user set it; 0 for none. */
  get interval(): number {
    const { override } = this;
    return isInterval(override)
      ? override
      : this._options.settings.values.interval;
  }

  /** The interval, or longer after a slow save. */
  get effectiveInterval(): number {
    const { interval } = this;
    return interval && Math.max(interval, this._backoff);
  }

  get obstacle(): Obstacle | null {
    return this._obstacle;
  }

  get isDisposed(): boolean {
    return this._isDisposed;
  }

  /** Save as soon as the back-off allows, whatever the interval. */
  request(): void {
    this._requestedAt = now();
    this._schedule();
  }

  dispose(): void {
    this._isDisposed = true;
    window.clearTimeout(this._timer);
    Signal.clearData(this);
  }

  private get _backoff(): number {
    return backoff(this.file.saver.duration);
  }

  private _onSaved(): void {
    this._obstacle = null;
    this._lastEnd = now();
    this._waitingSince = null;
  }

  private _onCleared(): void {
    if (['held', 'missing', 'conflict'].includes(this._obstacle?.kind ?? '')) {
      this._obstacle = null;
      this._schedule();
    }
  }

  private _schedule(): void {
    // Once for all the changes of a task, and after a save has settled what is dirty.
    if (!this._isScheduled) {
      this._isScheduled = true;
      queueMicrotask(() => {
        this._isScheduled = false;
        if (!this._isDisposed) {
          this._setTimer();
          this._changed.emit();
        }
      });
    }
  }

  private _setTimer(): void {
    window.clearTimeout(this._timer);
    const { file } = this;
    if (file.isBusy || this._isRunning) {
      return;
    }
    if (!file.edits.areUnsaved) {
      this._waitingSince = this._requestedAt = this._obstacle = null;
      return;
    }
    if (this._obstacle?.kind === 'markers' && !hasNewConflicts(file)) {
      this._obstacle = null;
    }
    this._waitingSince ??= now();
    const due = Math.min(
      this.interval ? this._waitingSince + this.effectiveInterval : Infinity,
      this._requestedAt === null
        ? Infinity
        : Math.max(
            this._requestedAt + SETTLE_SECONDS,
            this._lastEnd +
              (this._obstacle ? this.interval || RETRY_SECONDS : this._backoff)
          )
    );
    if (this.isEnabled && due < Infinity) {
      const delay = (due - now()) * 1000;
      this._timer = window.setTimeout(() => void this._run(), delay);
    }
  }

  private async _run(): Promise<void> {
    const requestedAt = this._requestedAt;
    this._requestedAt = null;
    this._isRunning = true;
    try {
      this._obstacle = await this._save();
    } catch (error) {
      this._obstacle = isOutage(error)
        ? { kind: 'offline' }
        : { kind: 'failed', message: messageOf(error) };
    }
    if (this._obstacle) {
      this._requestedAt ??= requestedAt;
    }
    this._isRunning = false;
    this._lastEnd = now();
    this._waitingSince = null;
    this._schedule();
  }

  private async _save(): Promise<Obstacle | null> {
    const { file, history } = this;
    await history.keepOpenedVersion();
    // Asked beforehand, as the save would answer a conflict or an outage with a dialog.
    const disk = await file.checkDisk();
    if (disk !== 'unchanged') {
      // A file that came back by itself would stop the next `git checkout`.
      return { kind: disk === 'changed' ? 'conflict' : disk };
    }
    const message = await file.autosaveHold();
    if (message) {
      return { kind: 'held', message };
    }
    if (hasNewConflicts(file)) {
      return { kind: 'markers' };
    }
    if (!file.isBusy && file.edits.areUnsaved && this.isEnabled) {
      await file.saver.saveQuietly();
      await history.extendTrail();
    }
    return null;
  }

  private _changed = new Signal<this, void>(this);
  private _isDisposed = false;
  private _isRunning = false;
  private _isScheduled = false;
  private _lastEnd = -Infinity;
  private _obstacle: Obstacle | null = null;
  private _options: Autosaver.IOptions;
  private _requestedAt: number | null = null;
  private _timer?: number;
  private _waitingSince: number | null = null;
}

export namespace Autosaver {
  export interface IOptions {
    file: OpenFile;
    history: INotebookHistory;
    settings: Settings<typeof AUTOSAVE_DEFAULTS>;
    documents: IDocumentManager;
  }
}

function now(): number {
  return performance.now() / 1000;
}

/** A proxy or a hub answers with these for a server that is down. */
function isOutage(error: unknown): boolean {
  return (
    error instanceof ServerConnection.NetworkError ||
    [424, 502, 503, 504].includes(statusOf(error))
  );
}
