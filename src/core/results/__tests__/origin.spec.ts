// tests/test_shared_cases.py holds exports to the same cases.
import cases from '../../../../tests/cases/origins.json';
import { digest } from '../../digest';
import { carryOrigins, codeAbove, isOutdated, STOPPED } from '../origin';
import {
  readValue,
  textValue,
  valueDigest,
  withOrigin,
  writeValue
} from '../storedvalue';

const code = (source, tags = []) => ({
  cell_type: 'code',
  source,
  metadata: { tags }
});
const below = (...cells) => codeAbove([...cells, {}]).at(-1);
const released = writeValue(textValue('10'));

it.each(cases)('$case', ({ cells, below: expected }) => {
  expect(below(...cells)).toEqual(expected);
});

it('outdates a value only by other code, and never one with no origin', () => {
  const value = withOrigin(released, below(code('n = 10')).whole);
  expect(isOutdated(value, below(code('n = 10\n'), code('')))).toBe(false);
  expect(isOutdated(value, below(code('n = 99')))).toBe(true);
  expect(isOutdated(value, below(code('n = 10'), code('n += 1')))).toBe(true);
  expect(isOutdated(value, below())).toBe(true);
  expect(isOutdated(withOrigin(value, STOPPED), below())).toBe(true);
  expect(isOutdated(released, below(code('n = 99')))).toBe(false);
});

it('accepts a run with or without the cells that headless runs skip', () => {
  const cells = source => [code(source, ['skip-execution']), code('n = 10')];
  const { whole, headless } = below(...cells('a'));
  const outdated = (origin, source) =>
    isOutdated(withOrigin(released, origin), below(...cells(source)));
  expect([outdated(whole, 'a'), outdated(whole, 'b')]).toEqual([false, true]);
  expect(outdated(headless, 'b')).toBe(false);
});

it('changes neither a value nor the digest under which it is trusted', () => {
  const value = withOrigin(released, 'abc');
  expect(readValue(value)).toEqual(readValue(released));
  expect(valueDigest(value)).toBe(digest(released));
});

it('carries current values past a removed cell and back, and no others', () => {
  const [from, to] = [below(code('a'), code('b')), below(code('a'))];
  const attachments = {
    current: withOrigin(released, from.whole),
    outdated: withOrigin(released, 'abc'),
    released
  };
  const carried = carryOrigins({ attachments }, from, to);
  expect(carried.attachments).toEqual({
    ...attachments,
    current: withOrigin(released, to.whole)
  });
  expect(carryOrigins(carried, to, from)).toEqual({ attachments });
});
