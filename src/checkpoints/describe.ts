// Words for versions and times.
import type { TranslationBundle } from '@jupyterlab/translation';
import { locale } from '../host/translation';
import type { IVersion } from './versions';

export function titleOf(version: IVersion, trans: TranslationBundle): string {
  if (version.problem) {
    return trans.__('Damaged');
  }
  const titles = {
    manual: version.unsaved ? trans.__('Checkpoint') : trans.__('Saved'),
    safety: trans.__('Checkpoint'),
    autosave: trans.__('Autosaved'),
    draft: trans.__('Unsaved edits')
  };
  return version.name || version.reason || titles[version.kind];
}

export function formatTime(
  time: string,
  options: Intl.DateTimeFormatOptions
): string {
  return new Date(time).toLocaleString(locale(), options);
}

/** The local time of day, with the date unless that is today's. */
export function formatMoment(time: string): string {
  const isToday = new Date(time).toDateString() === new Date().toDateString();
  const dateStyle = isToday ? undefined : 'medium';
  return formatTime(time, { dateStyle, timeStyle: 'short' });
}
