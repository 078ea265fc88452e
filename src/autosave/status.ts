// Tells whether the current notebook is saved.
import { Notification } from '@jupyterlab/apputils';
import { PathExt } from '@jupyterlab/coreutils';
import type { TranslationBundle } from '@jupyterlab/translation';
import { Debouncer } from '@lumino/polling';
import { Signal, type ISignal } from '@lumino/signaling';
import { Widget } from '@lumino/widgets';
import { formatMoment } from '../host/format';
import { INTERVAL_OPTION, type Autosaver, type Obstacle } from './autosaver';
import { isInterval } from './backoff';

/** So that a save and its checkpoint cause one request, and opening waits for none. */
const FETCH_DELAY_MS = 300;

/** One line: saved or not, the last checkpoint, and the interval if it has backed off. */
export class SaveStatus extends Widget {
  constructor(trans: TranslationBundle, onClick: () => void) {
    super();
    this._trans = trans;
    this.id = 'nbscribe-save-status';
    this.addClass('jp-nbscribe-saveStatus');
    this._button.addEventListener('click', onClick);
    this.node.append(this._button);
    this._render();
  }

  /** Emitted when `autosaver` has changed. */
  get switched(): ISignal<this, void> {
    return this._switched;
  }

  get autosaver(): Autosaver | null {
    return this._autosaver;
  }

  set autosaver(value: Autosaver | null) {
    if (value !== this._autosaver) {
      this._autosaver?.changed.disconnect(this._render, this);
      this._autosaver?.history.changed.disconnect(this._fetchSoon, this);
      this._autosaver = value;
      this._lastCheckpoint = this._shown = undefined;
      value?.changed.connect(this._render, this);
      value?.history.changed.connect(this._fetchSoon, this);
      void value?.file.context.ready.then(() => this._render());
      this._requests++;
      this._fetchSoon();
      this._render();
      this._switched.emit();
    }
  }

  private _fetchSoon(): void {
    void this._fetcher.invoke();
  }

  private _fetch(): void {
    const context = this._autosaver?.file.context;
    const request = ++this._requests;
    const known = this._autosaver?.history.latestTime;
    if (known) {
      this._lastCheckpoint = known;
      return this._render();
    }
    context?.ready
      .then(() => (request === this._requests ? context.listCheckpoints() : []))
      .then(checkpoints => {
        if (request === this._requests) {
          this._lastCheckpoint = checkpoints.at(-1)?.last_modified;
          this._render();
        }
      })
      // While the server is away, the last that is known stays.
      .catch(() => undefined);
  }

  private _render(): void {
    const autosaver = this._autosaver;
    const trans = this._trans;
    // A file that has not opened is neither saved nor unsaved.
    const isOpen = !autosaver?.isDisposed && !!autosaver?.file.context.isReady;
    this._button.toggleAttribute('hidden', !isOpen);
    if (!autosaver || !isOpen) {
      return;
    }
    const { file, obstacle, interval, effectiveInterval } = autosaver;
    const isDirty = file.edits.areUnsaved;
    const seconds = Math.round(effectiveInterval);
    const hasBackedOff = autosaver.isEnabled && seconds > Math.round(interval);
    // This runs on each keystroke, and most change nothing.
    const state = JSON.stringify([
      [isDirty, obstacle, this._lastCheckpoint, new Date().getDate()],
      [seconds, interval, autosaver.isEnabled, autosaver.override]
    ]);
    if (state === this._shown) {
      return;
    }
    this._shown = state;
    const checkpoint =
      this._lastCheckpoint &&
      trans.__('Checkpoint %1', formatMoment(this._lastCheckpoint));
    const details = obstacle
      ? [briefly(obstacle, trans)]
      : [checkpoint, hasBackedOff && trans.__('Every %1 s', seconds)];
    const text = [isDirty ? trans.__('Unsaved') : trans.__('Saved'), ...details]
      .filter(Boolean)
      .join(' · ');
    const title = [
      obstacle ? fully(obstacle, trans) : schedule(autosaver, trans),
      trans.__('Click to show the history.')
    ].join('\n');
    this._button.textContent = text;
    this._button.title = title;
    this.node.dataset.state = obstacle?.kind ?? (isDirty ? 'unsaved' : 'saved');
  }

  private _autosaver: Autosaver | null = null;
  private _button = document.createElement('button');
  private _fetcher = new Debouncer(() => this._fetch(), FETCH_DELAY_MS);
  private _lastCheckpoint?: string;
  private _requests = 0;
  private _shown?: string;
  private _switched = new Signal<this, void>(this);
  private _trans: TranslationBundle;
}

/** Notify once of each obstacle that will not pass by itself, until it is gone. */
export function announceObstacles(
  autosaver: Autosaver,
  trans: TranslationBundle
): void {
  let shown: { message: string; id: string } | null = null;
  const show = (message: string): void => {
    if (message !== (shown?.message ?? '')) {
      if (shown) {
        Notification.dismiss(shown.id);
      }
      const name = PathExt.basename(autosaver.file.context.path);
      const options = { autoClose: 10_000 };
      shown = message
        ? { message, id: Notification.warning(`${name}: ${message}`, options) }
        : null;
    }
  };
  autosaver.changed.connect(({ obstacle }) =>
    show(obstacle && !isQuiet(obstacle) ? fully(obstacle, trans) : '')
  );
  autosaver.file.context.disposed.connect(() => show(''));
}

/** An outage passes by itself, and the others have a notice above the notebook. */
function isQuiet({ kind }: Obstacle): boolean {
  return ['offline', 'markers', 'held'].includes(kind);
}

function briefly({ kind }: Obstacle, trans: TranslationBundle): string {
  return {
    offline: trans.__('No connection'),
    conflict: trans.__('Changed on disk'),
    missing: trans.__('File is gone'),
    markers: trans.__('Conflicts'),
    held: trans.__('Autosave paused'),
    failed: trans.__('Autosave failed')
  }[kind];
}

function fully(obstacle: Obstacle, trans: TranslationBundle): string {
  switch (obstacle.kind) {
    case 'offline':
      return trans.__('Autosave will resume when the server is back.');
    case 'conflict':
      return trans.__(
        'Autosave is paused, as the file has changed on disk. Save to choose a version.'
      );
    case 'missing':
      return trans.__(
        'Autosave is paused, as the file is gone. Save to write it again.'
      );
    case 'markers':
      return trans.__('Autosave is paused until the conflicts are resolved.');
    case 'held':
      return obstacle.message;
    case 'failed':
      return trans.__('Autosave failed. %1', obstacle.message);
  }
}

function schedule(autosaver: Autosaver, trans: TranslationBundle): string {
  const { override, isEnabled, effectiveInterval } = autosaver;
  if (autosaver.file.context.model.collaborative) {
    return trans.__('The server saves this notebook.');
  }
  const text =
    isEnabled && effectiveInterval
      ? trans.__('Edits are saved after %1 s.', Math.round(effectiveInterval))
      : trans.__('Autosave is off.');
  return override === undefined || isInterval(override)
    ? text
    : trans.__(
        '%1 The notebook\'s "%2" is ignored: it must be 0, or from 1 to 86400.',
        text,
        INTERVAL_OPTION
      );
}
