import { parseArguments, ruleArguments } from '../arguments';
import { check, clean, MalformedNotebookError, OptionError } from '../library';

const cell = {
  cell_type: 'code',
  execution_count: 2,
  metadata: { tags: ['a'] },
  outputs: [{ output_type: 'stream', name: 'stdout', text: 'x\ny' }],
  source: 'a\nb'
};
const text = JSON.stringify({
  cells: [cell],
  metadata: {},
  nbformat: 4,
  nbformat_minor: 4
});
const firstCell = (notebook: string) => JSON.parse(notebook).cells[0];

it('finds what it would remove, and nothing afterwards', () => {
  expect(check(new TextEncoder().encode(text))).toEqual([
    { kind: 'outputs', cell: 1 },
    { kind: 'execution-count', cell: 1 }
  ]);
  expect(check(clean(text))).toEqual([]);
});

it('takes options and the preset', () => {
  const kept = firstCell(
    clean(text, { keepOutputsUnder: '1 kB', keepCounts: undefined })
  );
  expect(kept.outputs[0].text).toEqual(['x\n', 'y']);
  expect(clean(text, { keepOutputs: true, keepCounts: true })).toBe(text);
  expect(firstCell(clean(text, { preset: 'nb-clean' }))).toEqual({
    ...cell,
    execution_count: null,
    metadata: {},
    outputs: []
  });
});

it('throws errors of its own types', () => {
  expect(() => clean('{"cells": [')).toThrow(MalformedNotebookError);
  expect(() => check(text, { keepOutput: true } as object)).toThrow(
    OptionError
  );
  expect(() => check(JSON.parse(text))).toThrow('text or the bytes');
});

it.each([
  '-eoc -M -m',
  '--preset nb-clean -n -m a b --',
  '--keep-outputs-under 2kB --remove-tagged-cells=-x --no-store-outputs',
  '--no-keep-cell-metadata --no-remove-keys --no-keep-outputs-under'
])('writes the flags %s so that they parse the same', line => {
  const rulesOf = (args: string[]) =>
    parseArguments(args, { takesRules: true }).rules;
  const rules = rulesOf(line.split(' '));
  expect(Object.keys(rules.layer).length).toBeGreaterThan(1);
  expect(rulesOf(ruleArguments(rules))).toEqual(rules);
});
