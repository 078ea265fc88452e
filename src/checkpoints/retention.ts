import { Signal } from '@lumino/signaling';
import type { ServerRoute } from '../host/server';
import type { Settings } from '../host/settings';
import type { NotebookHistory } from './notebookhistory';

/** Those of the schema. */
export const RETENTION_DEFAULTS = { maxCount: 100, maxAge: 90, maxSize: 500 };
export type RetentionSettings = Settings<typeof RETENTION_DEFAULTS>;

/** Keeps the server told of what a notebook's history may hold, and for how long. */
export class Retention {
  constructor(
    history: NotebookHistory,
    route: ServerRoute,
    settings: RetentionSettings
  ) {
    this._history = history;
    this._route = route;
    this._settings = settings;
    settings.changed.connect(this.sendInBackground, this);
  }

  /** Tell the server of any change, for the checkpoints that come through Jupyter's own API. */
  async send(): Promise<void> {
    if (!this._history.hasStore) {
      return;
    }
    const settings = this._settings;
    await settings.ready;
    const policy = {
      version: 1,
      max_count: settings.values.maxCount,
      max_days: settings.values.maxAge,
      max_megabytes: settings.values.maxSize,
      outputs: (await this._history.storageRule()).outputs
    };
    const key = JSON.stringify(policy);
    if (key !== this._last?.key) {
      const sent = this._route.request(
        'PUT',
        this._history.context.path,
        policy
      );
      this._last = { key, sent };
      sent.catch(() => (this._last = undefined));
    }
    await this._last.sent;
  }

  /** Never fails: it is sent again before the next checkpoint. */
  sendInBackground(): void {
    this.send().catch(() => undefined);
  }

  dispose(): void {
    Signal.clearData(this);
  }

  private _history: NotebookHistory;
  private _last?: { key: string; sent: Promise<void> };
  private _route: ServerRoute;
  private _settings: RetentionSettings;
}
