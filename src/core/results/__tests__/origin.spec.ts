// tests/test_shared_cases.py holds exports to the same cases.
import cases from '../../../../tests/cases/origins.json';
import places from '../../../../tests/cases/places.json';
import fs from 'node:fs';
import { digest } from '../../digest';
import { captionOutput } from '../../expressions/captionvalues';
import {
  readValue,
  textValue,
  valueDigest,
  writeValue
} from '../../expressions/storedvalue';
import { accepts, placesIn, STOPPED } from '../origin';
import {
  carryOrigins,
  fitsOf,
  originOutput,
  outputsOrigin,
  withOrigin
} from '../stored';

const code = (source, tags = []) => ({
  cell_type: 'code',
  source,
  metadata: { tags }
});
const below = (...cells) => placesIn([...cells, {}]).at(-1)!;
const released = writeValue(textValue('10'));
const from = (code: string, files = {}) =>
  withOrigin(released, { code, files });

it.each(cases)('$case', ({ cells, below: expected }) => {
  expect(below(...cells).above).toEqual(expected);
});

it.each(places)('$case', ({ cells, last, skipped }) => {
  const found = placesIn(
    cells.map(([cell_type, source, ...tags]) => ({
      cell_type,
      source,
      metadata: { tags }
    }))
  );
  const indices = (key: string) =>
    found.flatMap((place, at) => (place[key] ? at : []));
  expect([indices('isLast'), indices('isSkipped')]).toEqual([last, skipped]);
});

it('outdates a value only by other code, and never one with no origin', () => {
  const fits = (value, ...cells) =>
    fitsOf({ attachments: { value } }, below(...cells));
  const value = from(below(code('n = 10')).prose.whole);
  expect(fits(value, code('n = 10\n'), code(''))).toEqual([true]);
  expect(fits(value, code('n = 99'))).toEqual([false]);
  expect(fits(value, code('n = 10'), code('n += 1'))).toEqual([false]);
  expect(fits(value)).toEqual([false]);
  expect(fits(from(STOPPED))).toEqual([false]);
  expect(fits(released, code('n = 99'))).toEqual([]);
});

it('accepts a run with or without the cells that headless runs skip', () => {
  const place = source =>
    below(code(source, ['skip-execution']), code('n = 10')).prose;
  const { whole, headless } = place('a');
  expect([accepts(place('a'), whole), accepts(place('b'), whole)]).toEqual([
    true,
    false
  ]);
  expect(accepts(place('b'), headless)).toBe(true);
});

it('gives text on top the origin of all code, and still accepts what a release stored there', () => {
  const [top, only] = placesIn([
    { cell_type: 'markdown', source: '' },
    code('n = 10')
  ]);
  expect(top.prose.whole).toBe(only.outputs.whole);
  expect([accepts(top.prose, 'none'), accepts(only.prose, 'none')]).toEqual([
    true,
    false
  ]);
});

it('changes neither a value nor the digest under which it is trusted', () => {
  const value = from('abc', { 'a.csv': 'def' });
  expect(readValue(value)).toEqual(readValue(released));
  expect(valueDigest(value)).toBe(digest(released));
});

it('carries current results past a removed cell and back, and no others', () => {
  const [was, now] = [below(code('a'), code('b')), below(code('a'))];
  const files = { 'a.csv': 'def' };
  const cellsAt = ({ prose: { whole } }) => [
    {
      attachments: {
        current: from(whole, files),
        outdated: from('abc'),
        released
      }
    },
    {
      outputs: [
        originOutput({ code: whole, files }),
        captionOutput({ current: from(whole) })
      ]
    }
  ];
  expect(cellsAt(was).map(cell => carryOrigins(cell, was, now))).toEqual(
    cellsAt(now)
  );
  expect(cellsAt(now).map(cell => carryOrigins(cell, now, was))).toEqual(
    cellsAt(was)
  );
});

it('reads the stored sample', () => {
  const sample = JSON.parse(
    fs.readFileSync('tests/fixtures/origins-v1/sample.ipynb', 'utf8')
  );
  const found = placesIn(sample.cells);
  expect(sample.cells.map((cell, at) => fitsOf(cell, found[at]))).toEqual([
    [true],
    [true]
  ]);
  expect(Object.keys(outputsOrigin(sample.cells[1])!.files)).toEqual(['n.txt']);
});
