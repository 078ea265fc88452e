import { MEGABYTE } from '../host/format';
import type { Settings } from '../host/settings';

/** As in schema/inline.json. */
export const INLINE_DEFAULTS = { live: false, maxValueSize: 5, observe: true };
export type InlineSettings = Settings<typeof INLINE_DEFAULTS>;

/** The largest value that is stored and shown, in bytes. */
export function sizeLimitOf({ values }: InlineSettings): number {
  return Math.round(values.maxValueSize * MEGABYTE);
}
