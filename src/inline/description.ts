import type { TranslationBundle } from '@jupyterlab/translation';
import { formatSize } from '../host/format';
import type { IShownValue, Staleness } from './cellvalues';

const MAX_MESSAGE_LENGTH = 1000;

/** The state of a value in a sentence or two, for its tooltip and for screen readers. */
export function describeValue(
  shown: IShownValue,
  trans: TranslationBundle
): string {
  return [describeState(shown, trans), shown.problem].filter(Boolean).join(' ');
}

function describeState(
  { state, value, staleness, problem }: IShownValue,
  trans: TranslationBundle
): string {
  if (state === 'pending') {
    return trans.__('Waiting for the kernel…');
  }
  if (state === 'blocked') {
    return trans.__(
      'Blocked: this expression came from elsewhere, and runs only once you trust it.'
    );
  }
  if (!value) {
    return problem ? '' : trans.__('Not evaluated yet. Run this cell.');
  }
  if ('error' in value) {
    const { name, message } = value.error;
    return `${name}: ${message}`.slice(0, MAX_MESSAGE_LENGTH);
  }
  if ('tooLarge' in value) {
    return trans.__(
      'The value takes %1, and the limit is %2. Show a part of it, or raise the limit in the settings.',
      formatSize(value.tooLarge.size),
      formatSize(value.tooLarge.limit)
    );
  }
  if (staleness) {
    return describeStaleness(staleness, trans);
  }
  return state === 'fresh'
    ? trans.__('Computed by this kernel.')
    : trans.__('Read from the file.');
}

function describeStaleness(
  staleness: Staleness,
  trans: TranslationBundle
): string {
  switch (staleness) {
    case 'other-code':
      return trans.__(
        'Outdated: the code above it is not the code that had run when it was computed.'
      );
    case 'not-run':
      return trans.__(
        'Outdated: when it was computed, the code above it had not all run, in order and as it is written.'
      );
    case 'stopped':
      return trans.__('Outdated: the last run stopped before it got here.');
    case 'run-since':
      return trans.__(
        'May be out of date: code above it has run since, or the kernel has restarted.'
      );
  }
}
