/** Autosave waits this many times as long as the last save took, */
const FACTOR = 10;
/** but no longer than this, unless the interval itself is longer. */
const MAX_BACKOFF_SECONDS = 600;

const MIN_INTERVAL_SECONDS = 1;
const MAX_INTERVAL_SECONDS = 86_400;

/** The pause that a save of this duration earns. All are in seconds. */
export function backoff(duration: number): number {
  return Math.min(FACTOR * duration, MAX_BACKOFF_SECONDS);
}

/** Whether this is an autosave interval: 0 for none, or a second up to a day. */
export function isInterval(value: unknown): value is number {
  return (
    value === 0 ||
    (typeof value === 'number' &&
      value >= MIN_INTERVAL_SECONDS &&
      value <= MAX_INTERVAL_SECONDS)
  );
}
