import type { ISettingRegistry } from '@jupyterlab/settingregistry';
import { Signal, type ISignal } from '@lumino/signaling';

/** The settings of one plugin, with the defaults of its schema until they load. */
export class Settings<T extends object> {
  constructor(registry: ISettingRegistry | null, plugin: string, defaults: T) {
    this._values = defaults;
    this.ready = (async () => {
      const settings = await registry?.load(plugin);
      const update = (): void => {
        this._values = { ...defaults, ...settings?.composite };
        this._changed.emit();
      };
      settings?.changed.connect(update);
      update();
    })().catch(console.error);
  }

  readonly ready: Promise<void>;

  get values(): T {
    return this._values;
  }

  get changed(): ISignal<this, void> {
    return this._changed;
  }

  private _changed = new Signal<this, void>(this);
  private _values: T;
}
