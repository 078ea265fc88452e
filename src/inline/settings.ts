import type { ISettingRegistry } from '@jupyterlab/settingregistry';
import { Signal, type ISignal } from '@lumino/signaling';
import { MEGABYTE } from '../host/format';

/** The user's settings, with the defaults of schema/inline.json until they load. */
export class InlineSettings {
  /** The largest value that is stored and shown, in bytes. */
  get sizeLimit(): number {
    const megabytes = (this._settings?.composite.maxValueSize as number) ?? 5;
    return Math.round(megabytes * MEGABYTE);
  }

  get live(): boolean {
    return this._settings?.composite.live === true;
  }

  get changed(): ISignal<this, void> {
    return this._changed;
  }

  follow(settings: ISettingRegistry.ISettings): void {
    this._settings = settings;
    settings.changed.connect(() => this._changed.emit());
    this._changed.emit();
  }

  private _changed = new Signal<this, void>(this);
  private _settings?: ISettingRegistry.ISettings;
}
