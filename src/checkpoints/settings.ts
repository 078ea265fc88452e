// The defaults are those of the schemas.
import type { Settings } from '../host/settings';

export const AUTOSAVE_DEFAULTS = {
  interval: 30,
  afterRun: false,
  onFocusLoss: false
};
export type AutosaveSettings = Settings<typeof AUTOSAVE_DEFAULTS>;

export const RETENTION_DEFAULTS = { maxCount: 100, maxAge: 90, maxSize: 500 };
export type RetentionSettings = Settings<typeof RETENTION_DEFAULTS>;
