import fs from 'node:fs';
import { DEFAULT_OPTIONS, resolveOptions } from '../options';
import { parseProjectFile } from '../projectfile';
import { scrub } from './samples';

test('the settings offer each option with its default', () => {
  const { properties } = JSON.parse(
    fs.readFileSync('schema/scrub.json', 'utf8')
  );
  expect(
    Object.fromEntries(
      Object.keys(properties).map(name => [name, properties[name].default])
    )
  ).toEqual(DEFAULT_OPTIONS);
});

test('the samples of version 1 give the same options', () => {
  const read = (name: string) =>
    fs.readFileSync(`tests/fixtures/scrub-options-v1/${name}`, 'utf8');
  const layer = parseProjectFile(read('nbscribe.toml'), 'nbscribe.toml')!;
  expect(layer).toMatchObject({
    keepOutputsUnder: 1500,
    scriptOnSave: 'tagged',
    storeOutputs: false
  });
  expect(scrub(JSON.parse(read('report.ipynb'))).options).toEqual(
    resolveOptions(layer)
  );
});

test('a later layer wins, but cannot turn storing back on', () => {
  expect(
    resolveOptions(
      { storeOutputs: false, keepCounts: true, removeNotebookMetadata: true },
      { storeOutputs: true, keepCounts: false, keepNotebookMetadata: true }
    )
  ).toMatchObject({
    storeOutputs: false,
    keepCounts: false,
    removeNotebookMetadata: false
  });
});

test.each(['', 'broken = [', '[project]\ndependencies = ["nbscribe"]'])(
  'a pyproject.toml of %j has no options',
  text => {
    expect(parseProjectFile(text, 'a/pyproject.toml')).toBeNull();
  }
);

test('a byte-order mark and CRLF are read', () => {
  expect(
    parseProjectFile(
      '\ufeff[tool.nbscribe]\r\nkeep-counts = true\r\n',
      'pyproject.toml'
    )
  ).toEqual({ keepCounts: true });
});

test.each([
  [
    'keep-output = true',
    'tool.nbscribe.keep-output is not an option. Did you mean keep-outputs?'
  ],
  [
    'keep-outputs = "no"',
    'tool.nbscribe.keep-outputs must be true or false, not "no".'
  ],
  ['keep-outputs-under = -1', 'keep-outputs-under must be a number of bytes'],
  ['remove-tagged-cells = "a"', 'must be a list of strings'],
  ['remove-keys = ["cell.source"]', 'starts with neither'],
  ['remove-keys = ["metadata.kernelspec.name"]', 'nbformat requires'],
  ['remove-keys = ["metadata.nbscribe.data"]', 'always stays'],
  [
    'keep-notebook-metadata = true\nremove-notebook-metadata = true',
    'contradicts'
  ],
  ['keep-outputs = ', 'line 2']
])('%j is an error that names the file', (line, message) => {
  const parse = () =>
    parseProjectFile(`[tool.nbscribe]\n${line}`, 'a/pyproject.toml');
  expect(parse).toThrow(/^a\/pyproject.toml: /);
  expect(parse).toThrow(message);
});

test.each([
  ['[tool.nbscibe]', 'pyproject.toml'],
  ['[tools.nbscribe]', 'pyproject.toml'],
  ['[nbscribe]', 'pyproject.toml'],
  ['[tool.nbscribe]', 'nbscribe.toml']
])('%s in %s is an error', (table, file) => {
  expect(() =>
    parseProjectFile(`${table}\nscrub-on-save = true`, file)
  ).toThrow(`${file}: ${table.slice(1, -1)} `);
});
