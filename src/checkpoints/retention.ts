import type { INotebookContent } from '@jupyterlab/nbformat';
import { Signal } from '@lumino/signaling';
import { outputsOf } from '../core/notebook/cells';
import type { NotebookContext } from '../host/notebooks';
import type { ServerRoute } from '../host/server';
import type { IOutputPolicy } from '../tokens';
import type { RetentionSettings } from './settings';

/** Shown to the output policy, to learn whether it lets an output through. */
const PROBE: INotebookContent = {
  cells: [
    {
      cell_type: 'code',
      source: 'probe',
      metadata: {},
      execution_count: 1,
      outputs: [{ output_type: 'stream', name: 'stdout', text: 'probe' }]
    }
  ],
  metadata: {},
  nbformat: 4,
  nbformat_minor: 4
};

/** What may be kept of a notebook, and for how long. */
export class Policy {
  constructor(options: Policy.IOptions) {
    this._options = options;
    options.settings.changed.connect(this.sendInBackground, this);
  }

  /** Whether the server keeps nbscribe's history of this notebook. */
  get isServed(): boolean {
    const { route, context } = this._options;
    return route.serves(context.path) && context.path.endsWith('.ipynb');
  }

  /** What of `content` may be written to a disk. */
  async storable(content: INotebookContent): Promise<INotebookContent> {
    const { outputPolicy, context } = this._options;
    return outputPolicy?.storable(context, content) ?? content;
  }

  async allowsOutputs(): Promise<boolean> {
    const { cells } = await this.storable(PROBE);
    return cells.some(cell => outputsOf(cell).length > 0);
  }

  /** Tell the server of any change, for the checkpoints that come through Jupyter's own API. */
  async send(): Promise<void> {
    if (!this.isServed) {
      return;
    }
    const { settings, route, context } = this._options;
    await settings.ready;
    const policy = {
      version: 1,
      max_count: settings.values.maxCount,
      max_days: settings.values.maxAge,
      max_megabytes: settings.values.maxSize,
      outputs: await this.allowsOutputs()
    };
    const key = JSON.stringify(policy);
    if (key !== this._last?.key) {
      const sent = route.request('PUT', context.path, policy);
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

  private _last?: { key: string; sent: Promise<void> };
  private _options: Policy.IOptions;
}

export namespace Policy {
  export interface IOptions {
    context: NotebookContext;
    route: ServerRoute;
    outputPolicy: IOutputPolicy | null;
    settings: RetentionSettings;
  }
}
