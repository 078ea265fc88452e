import { Signal } from '@lumino/signaling';
import type { Settings } from '../host/settings';
import type { IOutputPolicy } from '../tokens';
import type { HistoryClient } from './client';
import type { NotebookHistory } from './notebookhistory';

/** Those of the schema. */
export const RETENTION_DEFAULTS = { maxCount: 100, maxAge: 90, maxSize: 500 };
export type RetentionSettings = Settings<typeof RETENTION_DEFAULTS>;

/** Keeps the server told of what a notebook's history may hold, and for how long. */
export class Retention {
  constructor(
    history: NotebookHistory,
    client: HistoryClient,
    settings: RetentionSettings
  ) {
    this._history = history;
    this._client = client;
    this._settings = settings;
    // Until the file has loaded, its own options are not known.
    settings.changed.connect(
      () => history.context.isReady && this.sendInBackground(),
      this
    );
  }

  /** Tell the server of any change, for the checkpoints that come through Jupyter's own API. */
  async send(): Promise<void> {
    if (!this._history.hasStore) {
      return;
    }
    const [{ outputs, scrub }] = await Promise.all([
      this._history.storageRule(),
      this._settings.ready
    ]);
    const policy = { ...limitsOf(this._settings), outputs, scrubs: !!scrub };
    const key = JSON.stringify(policy);
    if (key !== this._last?.key) {
      const sent = this._client.setPolicy(this._history.context.path, policy);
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
  private _client: HistoryClient;
  private _settings: RetentionSettings;
}

/** Tell the server of the user's settings, for notebooks that are replaced without being opened. */
export function sendDefaultPolicy(
  client: HistoryClient,
  settings: RetentionSettings,
  outputPolicy: IOutputPolicy | null
): void {
  outputPolicy?.watchSetting(outputs => {
    settings.ready
      .then(() => client.setPolicy('', { ...limitsOf(settings), outputs }))
      .catch(error =>
        console.warn('nbscribe could not send its settings.', error)
      );
  });
}

function limitsOf({ values }: RetentionSettings): object {
  return {
    version: 1,
    max_count: values.maxCount,
    max_days: values.maxAge,
    max_megabytes: values.maxSize
  };
}
