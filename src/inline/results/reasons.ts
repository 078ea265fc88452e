// Why a result is outdated, and what Update Results would do, in the user's words.
import type { TranslationBundle } from '@jupyterlab/translation';
import type { IReason } from '../../core/results/leavings';
import type { IPlan } from '../../core/results/plan';
import { fileNameOf, isName } from '../../core/results/run';
import type { IStep } from '../../core/results/walk';

const MAX_LISTED = 12;

/** One sentence, which begins in lower case or with a name. */
export function describeReason(
  reason: IReason,
  trans: TranslationBundle
): string {
  const { kind, thing = '' } = reason;
  const [cell, reader] = [(reason.cell ?? 0) + 1, (reason.reader ?? 0) + 1];
  const what = describeThing(thing, trans);
  switch (kind) {
    case 'edited':
      return trans.__('cell %1 has not run since it was edited.', cell);
    case 'not-run':
      return trans.__('cell %1 has not run.', cell);
    case 'failed':
      return trans.__('cell %1 failed.', cell);
    case 'file':
      return trans.__('%1 has changed.', what);
    case 'twice':
      return what
        ? trans.__('cell %1 ran twice, and changes %2 each time.', cell, what)
        : trans.__('cell %1 ran twice.', cell);
    case 'below':
      return what
        ? trans.__('%1 was changed by cell %2, below.', what, cell)
        : trans.__('cell %1, below, ran before cell %2.', cell, reader);
    case 'changed':
      return what
        ? trans.__(
            '%1 was changed by cell %2, and cell %3 has not run since.',
            what,
            cell,
            reader
          )
        : trans.__('cell %1 did not run right after cell %2.', reader, cell);
    case 'lingers':
      return what && reason.cell !== undefined
        ? trans.__('%1 is left from an earlier version of cell %2.', what, cell)
        : trans.__(
            'cell %1 used something that no cell above it leaves.',
            reader
          );
    case 'deleted':
      return what
        ? trans.__('%1 comes from a cell that has been deleted.', what)
        : trans.__('a cell that has been deleted ran before cell %1.', reader);
    case 'outside':
      return what
        ? trans.__(
            '%1 was changed by code outside the notebook, such as a console.',
            what
          )
        : trans.__(
            'code outside the notebook, such as a console, ran before cell %1.',
            reader
          );
    case 'other-code':
      return trans.__(
        'the code above it is not the code that had run when it was computed.'
      );
    case 'disordered':
      return trans.__('it may not be what a run from the top would give.');
    case 'stopped':
      return trans.__('the last run stopped above it.');
  }
}

/** `""` for a kernel that is not observed, of which no single thing is known. */
export function describeThing(thing: string, trans: TranslationBundle): string {
  const file = fileNameOf(thing);
  if (file) {
    const [folder, pattern] = file.split(/\/\/+/);
    const name = pattern && pattern !== '**' ? `${folder}/${pattern}` : folder;
    return name.replace(/^attachment:|^\.\/(?=.)/, '');
  }
  const [kind, group, key] = thing.split(':');
  if (kind === 'state' && group) {
    return group.endsWith('random')
      ? trans.__('the state of the random numbers')
      : trans.__('the state of %1', group);
  }
  if (kind === 'option' && group) {
    return trans.__('the setting %1', `\`${key || group}\``);
  }
  return thing && isName(thing) ? `\`${thing}\`` : '';
}

export function describePlan(
  { sure, maybe, lingering }: IPlan,
  trans: TranslationBundle
): string {
  const now = codeCells(sure);
  const later = codeCells(maybe);
  const sentences = [
    lingering.length > 0 && trans.__('It asks to restart the kernel.'),
    now.length > 0
      ? trans._n(
          'It runs cell %2.',
          'It runs cells %2.',
          now.length,
          listOf(now)
        )
      : sure.length > 0 &&
        trans.__('It evaluates text, and runs no code cell for that.'),
    later.length > 0 &&
      trans._n(
        'If that changes what it reads, cell %2 runs too.',
        'If that changes what they read, cells %2 run too.',
        later.length,
        listOf(later)
      )
  ];
  return (
    sentences.filter(Boolean).join(' ') ||
    trans.__('There is nothing that it may run.')
  );
}

/** Put a sentence into an element as text, with each name between backticks as code. */
export function writeSentence(node: HTMLElement, sentence: string): void {
  node.replaceChildren(
    ...sentence
      .split(/`([^`]+)`/)
      .map((textContent, at) =>
        at % 2
          ? Object.assign(document.createElement('code'), { textContent })
          : textContent
      )
  );
}

function codeCells(steps: readonly IStep[]): number[] {
  return steps
    .filter(step => step.text === undefined)
    .map(step => step.cell + 1);
}

function listOf(numbers: readonly number[]): string {
  return numbers.length > MAX_LISTED
    ? `${numbers.slice(0, MAX_LISTED - 1).join(', ')} … ${numbers.at(-1)} (${numbers.length})`
    : numbers.join(', ');
}
