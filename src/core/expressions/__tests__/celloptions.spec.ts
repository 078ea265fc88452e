import fs from 'node:fs';
import { proseInFile } from '../captionvalues';
import { captionOf, withoutOptions } from '../celloptions';
import { readValue } from '../storedvalue';

interface ICase {
  source: string;
  tags?: string[];
  caption: unknown;
}

const read = (file: string) => JSON.parse(fs.readFileSync(file, 'utf8'));

it.each<ICase>(read('tests/cases/captions.json').cases)(
  'reads the caption of $source',
  ({ source, tags, caption }) => {
    const found = captionOf(source, tags);
    expect(found && [found.kind, found.label, found.text]).toEqual(caption);
  }
);

it.each<[string, string]>(read('tests/cases/captions.json').code)(
  'takes only the options from %j',
  (source, code) => expect(withoutOptions(source)).toBe(code)
);

it('reads the first format of caption values', () => {
  const { cells } = read('tests/fixtures/captions-v1/sample.ipynb');
  const { source, stored } = proseInFile(cells[0]);
  expect(source).toBe('Of << n >>');
  expect(readValue(stored['<< n >>'])).toMatchObject({
    displays: [{ data: { 'text/plain': '7' } }]
  });
});
