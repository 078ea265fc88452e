import type { TranslationBundle } from '@jupyterlab/translation';
import { formatSize } from '../host/format';
import type { IShownValue } from './cellvalues';
import { describeReason } from './results/reasons';

const MAX_MESSAGE_LENGTH = 1000;

/** The state of a value in a sentence or two, for its tooltip and for screen readers. */
export function describeValue(
  shown: IShownValue,
  trans: TranslationBundle
): string {
  const kept =
    shown.declined &&
    trans.__(
      'It was kept, as the kernel would give a wrong one: %1',
      describeReason(shown.declined, trans)
    );
  return [describeState(shown, trans), shown.problem, kept]
    .filter(Boolean)
    .join(' ');
}

function describeState(
  { state, value, reason, problem }: IShownValue,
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
  if (reason) {
    return trans.__('Outdated: %1', describeReason(reason, trans));
  }
  return state === 'fresh'
    ? trans.__('Computed since the notebook was opened.')
    : trans.__('Read from the file.');
}
