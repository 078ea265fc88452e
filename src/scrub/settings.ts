import type { ISettingRegistry } from '@jupyterlab/settingregistry';
import type { TranslationBundle } from '@jupyterlab/translation';
import { Signal, type ISignal } from '@lumino/signaling';
import {
  OptionError,
  parseOptions,
  type OptionLayer
} from '../core/scrub/options';

export const SETTINGS_ID = 'nbscribe:scrub';

/** The scrub options in the user's settings. */
export class ScrubSettings {
  constructor(registry: ISettingRegistry | null, trans: TranslationBundle) {
    this._registry = registry;
    this._file = trans.__('Scrubbing settings');
  }

  get changed(): ISignal<this, void> {
    return this._changed;
  }

  /** @throws An `OptionError`. */
  async read(): Promise<OptionLayer> {
    if (!this._registry) {
      return {};
    }
    const settings = await this._registry.load(SETTINGS_ID).catch(error => {
      throw new OptionError(this._file, '', describe(error));
    });
    settings.changed.connect(this._onChanged, this);
    // The server answers an invalid settings file with the defaults, and says so only here.
    const { warning } = settings.plugin as { warning?: unknown };
    if (warning) {
      throw new OptionError(this._file, '', summarize(String(warning)));
    }
    return parseOptions(settings.composite, { file: this._file });
  }

  private _onChanged(): void {
    this._changed.emit();
  }

  private _changed = new Signal<this, void>(this);
  private _file: string;
  private _registry: ISettingRegistry | null;
}

/** The registry rejects with an error, or with a list of the validator's. */
function describe(error: unknown): string {
  return [error]
    .flat()
    .map(item => {
      const { instancePath = '', message } = item as {
        instancePath?: string;
        message?: string;
      };
      return `${instancePath.slice(1)} ${message}`.trim();
    })
    .join('; ');
}

/** The first line of a jsonschema report, after the key that it goes on to name. */
function summarize(warning: string): string {
  const key = /^On instance\['(\w+)'\]/m.exec(warning)?.[1];
  const problem = warning.split('\n')[0].replace(/^.*?\): /, '');
  return key ? `${key}: ${problem}` : problem;
}
