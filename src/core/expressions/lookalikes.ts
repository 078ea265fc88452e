// Text that its author probably takes for an expression. nbscribe/syntax/lookalikes.py is the twin.
import { findCandidates, type IExpression } from './candidates';
import { findPlaces, isProse } from './places';
import { findExpressions } from './tokenizer';

const MAX_WRAPPED_LENGTH = 300;

export interface ILookalike extends Omit<IExpression, 'code'> {
  /** It runs over the end of a line, or stands where no reader sees text. */
  readonly reason: 'wrapped' | 'markup';
}

/** What is shaped like an expression but is never evaluated. Code and comments are left out. */
export function findLookalikes(source: string): ILookalike[] {
  const candidates = findCandidates(source);
  let rest = '';
  for (const { start, text } of candidates) {
    rest += source.slice(rest.length, start) + 'x'.repeat(text.length);
  }
  // The lines of each paragraph are joined, and every offset stays.
  const joined = (rest + source.slice(rest.length)).replace(
    /\r?\n(?![ \t]*\r?\n)/g,
    end => ' '.repeat(end.length)
  );
  const wrapped = findCandidates(joined).filter(
    ({ start, end }) =>
      end - start <= MAX_WRAPPED_LENGTH &&
      source.slice(start, end).includes('\n') &&
      !/<<.*>>/.test(source.slice(start, end))
  );
  // The usual cell, in which all are live, is not parsed again.
  const isAllLive = findExpressions(source).length === candidates.length;
  const places = isAllLive ? [] : findPlaces(source, candidates);
  const wrappedPlaces = findPlaces(source, wrapped);
  const describe =
    (reason: ILookalike['reason']) =>
    ({ start, end }: IExpression): ILookalike => ({
      start,
      end,
      text: source.slice(start, end),
      reason
    });
  return [
    ...candidates
      .filter((_, index) => places[index] === 'markup')
      .map(describe('markup')),
    ...wrapped
      .filter((_, index) => isProse(wrappedPlaces[index]))
      .map(describe('wrapped'))
  ].sort((a, b) => a.start - b.start);
}
