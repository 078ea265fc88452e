import type {
  ISchemaValidator,
  ISettingRegistry
} from '@jupyterlab/settingregistry';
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
    this._settings ??= this._registry.load(SETTINGS_ID);
    const settings = await this._settings.catch(error => {
      this._settings = undefined;
      throw new OptionError(this._file, '', describe(error));
    });
    settings.changed.connect(this._onChanged, this);
    return parseOptions(settings.composite, { file: this._file });
  }

  private _onChanged(): void {
    this._changed.emit();
  }

  private _changed = new Signal<this, void>(this);
  private _file: string;
  private _registry: ISettingRegistry | null;
  private _settings?: Promise<ISettingRegistry.ISettings>;
}

/** The registry rejects with an error, or with a list of the validator's. */
function describe(error: unknown): string {
  const errors = [error].flat() as Partial<ISchemaValidator.IError>[];
  const [{ instancePath = '', message, params }] = errors;
  return params?.additionalProperty
    ? `${String(params.additionalProperty)} is not an option.`
    : `${instancePath.slice(1)} ${message}.`.trim();
}
