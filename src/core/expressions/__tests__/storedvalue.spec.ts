import { readFileSync } from 'node:fs';
import { isKnownOptions, readOption } from '../../notebookoptions';
import {
  limitSize,
  readValue,
  textValue,
  VALUE_MIME,
  writeValue,
  type Value
} from '../storedvalue';

const image = {
  data: { 'image/png': 'AAAA', 'text/plain': 'figure' },
  metadata: { 'image/png': { width: 3 } }
};
const values: Value[] = [
  textValue(''),
  textValue('two\nlines'),
  {
    displays: [
      image,
      { data: { 'application/json': ['a', 'b'] }, metadata: {} }
    ]
  },
  {
    error: { name: 'NameError', message: 'no x', traceback: ['cell, line 1'] }
  },
  { tooLarge: { size: 9, limit: 5 } }
];

it.each(values)('reads back %j', value => {
  expect(readValue(writeValue(value))).toEqual(value);
});

it('puts an entry that is base64 before all others', () => {
  const attachment = writeValue({
    displays: [{ data: { 'application/3d+json': {} }, metadata: {} }]
  });
  expect(attachment[Object.keys(attachment).sort()[0]]).toBe('');
});

it('joins the lines of a file', () => {
  expect(
    readValue({ 'text/plain': ['a\n', 'b'], [VALUE_MIME]: { version: 1 } })
  ).toEqual(textValue('a\nb'));
});

it.each([
  { 'image/png': 'AAAA' },
  { 'text/plain': 'x', [VALUE_MIME]: { version: 2 } },
  { 'text/plain': 'x', [VALUE_MIME]: 'damaged' },
  { [VALUE_MIME]: { version: 1, more: 3 } },
  { [VALUE_MIME]: { version: 1, tooLarge: {} } },
  null
])('takes %j for no value', attachment => {
  expect(readValue(attachment)).toBeNull();
});

it('limits the size in bytes, not characters', () => {
  expect(limitSize(textValue('a'.repeat(100)), 200)).toEqual(
    textValue('a'.repeat(100))
  );
  expect(limitSize(textValue('数'.repeat(100)), 200)).toEqual({
    tooLarge: { size: 355, limit: 200 }
  });
});

it('opens the sample of version 1, whole', () => {
  const { cells, metadata } = JSON.parse(
    readFileSync('tests/fixtures/values-v1/sample.ipynb', 'utf8')
  );
  expect(Object.values(cells[0].attachments).map(readValue)).toEqual([
    values[3],
    values[4],
    {
      displays: [
        {
          data: {
            'image/png': expect.stringMatching(/^iVBOR/),
            'text/plain': 'figure'
          },
          metadata: image.metadata
        },
        { data: { 'text/html': '<b>b</b>' }, metadata: {} }
      ]
    },
    textValue('two\nlines')
  ]);
  expect(isKnownOptions(metadata.nbscribe)).toBe(true);
  expect(readOption(metadata.nbscribe, 'live')).toBe(true);
});
