import { locale } from './translation';

const UNITS = ['byte', 'kilobyte', 'megabyte', 'gigabyte'];

const formats = new Map<string, Intl.DateTimeFormat>();

export const MEGABYTE = 1_000_000;

/** A size such as "1.2 MB", in the language of the interface. */
export function formatSize(bytes: number): string {
  const power = Math.min(
    Math.floor(Math.log10(Math.max(bytes, 1)) / 3),
    UNITS.length - 1
  );
  return (bytes / 1000 ** power).toLocaleString(locale(), {
    style: 'unit',
    unit: UNITS[power],
    unitDisplay: power === 0 ? 'long' : 'short',
    maximumFractionDigits: 1
  });
}

export function formatTime(
  time: string,
  options: Intl.DateTimeFormatOptions
): string {
  // Making a formatter takes far longer than using it. It keeps the time zone that it found.
  const zone = new Date().getTimezoneOffset();
  const key = JSON.stringify([locale(), zone, options]);
  const format = formats.get(key) ?? new Intl.DateTimeFormat(locale(), options);
  formats.set(key, format);
  const date = new Date(time);
  return Number.isNaN(date.getTime()) ? time : format.format(date);
}

/** The local time of day, with the date unless that is today's. */
export function formatMoment(time: string): string {
  const isToday = new Date(time).toDateString() === new Date().toDateString();
  const dateStyle = isToday ? undefined : 'medium';
  return formatTime(time, { dateStyle, timeStyle: 'short' });
}
