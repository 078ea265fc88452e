import { MemoryBytes, type IBytes } from '../../../core/jsonstream/bytes';
import { readNotebook } from '../../../core/notebook/read';
import { writeNotebook } from '../../../core/notebook/write';
import {
  code,
  COMBINATIONS,
  notebook,
  randomNotebook,
  stream
} from '../../../core/scrub/__tests__/samples';
import { resolveOptions } from '../../../core/scrub/options';
import type { IFinding } from '../../../core/scrub/rules';
import { checkFindings } from '../../notebook/findings';
import { Rules } from '../../notebook/rules';
import { MAX_OUTLINED_SIZE } from '../outline';
import { checkByShape, cleanByShape } from '../scrub';

const DEFAULT = new Rules('a.ipynb', resolveOptions());
const NB_CLEAN = new Rules('a.ipynb', resolveOptions(), 'nb-clean');

const textOf = (bytes: IBytes) =>
  Buffer.from(bytes.slice(0, bytes.size)).toString('latin1');

const kindsOf = (findings: readonly IFinding[]) => [
  ...new Set(findings.map(({ kind, names }) => `${kind} ${names}`))
];

function written(content: object, crlf = false) {
  let text = '';
  writeNotebook({ notebook: { ...content }, crlf }, part => (text += part));
  return text;
}

function general(bytes: IBytes, rules: Rules) {
  const file = readNotebook(bytes);
  const { notebook, findings, options } = rules.scrub(file.notebook);
  let text = '';
  rules.write({ ...file, notebook }, part => (text += part));
  const cleaned =
    findings.length > 0 ? new MemoryBytes(Buffer.from(text)) : bytes;
  return {
    findings: checkFindings(file.notebook, findings),
    kinds: kindsOf(findings),
    options,
    cleaned: textOf(cleaned)
  };
}

/** Whether the quick way took the notebook. Then the general way must give the same. */
function agrees(text: string | Buffer, rules = DEFAULT) {
  const bytes = new MemoryBytes(Buffer.from(text));
  const checked = checkByShape(bytes, rules);
  const quick = cleanByShape(bytes, rules);
  if (checked || quick) {
    const { findings, kinds, options, cleaned } = general(bytes, rules);
    expect(
      JSON.stringify([
        checked,
        quick && [textOf(quick.cleaned), quick.options, kindsOf(quick.findings)]
      ])
    ).toBe(
      JSON.stringify([checked && findings, quick && [cleaned, options, kinds]])
    );
  }
  return quick !== undefined;
}

function generator(seed: number) {
  return (limit: number) => {
    seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
    return Math.floor((seed / 2 ** 32) * limit);
  };
}

const PIECES = [
  ...'a\n\n\r\t"\\/\0\x1c\x7f\x85é\u2027\u2028\u2029😀\ud83d',
  'x'.repeat(15),
  '<<<<<<< a\n=======\n>>>>>>> b\n'
];

/** A random notebook whose cells repeat, each time with other values in their slots. */
function repetitive(seed: number) {
  const below = generator(seed);
  const text = () =>
    Array.from({ length: below(5) }, () => PIECES[below(PIECES.length)]).join(
      ''
    );
  const content = randomNotebook(seed);
  const cells = Array.from({ length: 1 + below(9) }, (_, at) => {
    const cell = content.cells[below(content.cells.length)];
    return {
      ...cell,
      id: below(9) ? `c${at}` : text(),
      ...(below(4) && { source: text() }),
      ...('outputs' in cell && {
        execution_count: [null, 0, at, -1, 1.5][below(5)]
      })
    };
  });
  return { ...content, cells };
}

test('random notebooks, layouts and rules give what the general way gives', () => {
  const below = generator(1);
  let taken = 0;
  for (let seed = 0; seed < 400; seed++) {
    const content = repetitive(seed);
    const text = [
      written(content),
      written(content, true),
      JSON.stringify(content, null, below(3))
    ][below(3)];
    const options = COMBINATIONS[below(COMBINATIONS.length)];
    const preset = below(4) ? undefined : 'nb-clean';
    for (const rules of [
      DEFAULT,
      NB_CLEAN,
      new Rules('a.ipynb', options, preset)
    ]) {
      taken += Number(agrees(text, rules));
    }
  }
  expect(taken).toBeGreaterThan(500);
});

test('a damaged notebook is taken only if the general way takes it', () => {
  const below = generator(2);
  const values = [-1.5e-7, 0, 1e21, true, false, null, {}, [[]], PIECES];
  const output = {
    output_type: 'display_data',
    data: {},
    metadata: { values }
  };
  const cell = { ...code('é = "a"\n\tb\\', [output]), id: 'c' };
  const inserted = [
    ...Buffer.from('"\\{}[],:-+.eEu01 \n\r\t\0\x1ffnt'),
    0x85,
    0xff
  ];
  const verdicts = { true: 0, false: 0 };
  for (let round = 0; round < 5000; round++) {
    const bytes = [...Buffer.from(written(notebook([cell]), round % 4 === 0))];
    const byte = below(4) ? [inserted[below(inserted.length)]] : [];
    bytes.splice(below(bytes.length + 1), below(3), ...byte);
    verdicts[`${agrees(Buffer.from(bytes))}`]++;
  }
  expect(Math.min(verdicts.true, verdicts.false)).toBeGreaterThan(800);
});

test.each([
  ['"outputs": [', '"outputs": [1], "outputs": ['],
  ['"source": [', '"outputs": [], "source": ['],
  ['"source": [', '"outpu\\u0074s": [2], "source": ['],
  ['"metadata": {}', '"id": "a", "id": "b", "metadata": {"n": [1.0, -0, 1e3]}'],
  ['"metadata": {}', '"metadata": {"n": 1.0}'],
  ['"metadata": {}', '"metadata": {"n": [-0]}'],
  ['"metadata": {}', '"metadata": {"n": 9007199254740993}'],
  ['"metadata": {}', '"metadata": {"keep_output": 1}'],
  ['"nbformat"', '"cells": [{"outputs": [3]}], "nbformat"'],
  ['"nbformat"', '"c\\u0065lls": [{"outputs": [3]}], "nbformat"'],
  ['"nbformat"', '"worksheets": [{"cells": [{"outputs": [3]}]}], "nbformat"'],
  ['"nbformat"', '"metadata": {"widgets": [1], "widgets": {}}, "nbformat"'],
  ['"nbformat"', '"metadata": {"widgets": {"a": 1.0}}, "nbformat"'],
  ['"cells"', '"metadata": {"widgets": {"a": 1}}, "cells"'],
  ['"nbformat"', '"a": [{"cells": [{}, {}]}, {}], "z": [{}, {}], "nbformat"'],
  ['"outputs": [', `"outputs": [${'['.repeat(300)}${']'.repeat(300)},`],
  ['{', '\ufeff{']
])(
  'unusual JSON %# gives the same, or goes the general way',
  (before, after) => {
    const text = written(notebook([code('a', [stream('b')])]));
    expect(text).toContain(before);
    agrees(text.replace(before, after));
  }
);

test.each([
  '{"a": [1.0]}',
  '{"a": 1}, "widgets": 2',
  '{"a": 1}, "w\\u0069dgets": 2',
  `{${' '.repeat(80)}}`,
  '[1]',
  '0'
])('widget state of %s gives the same on either side of the cells', state => {
  const cells = `"cells": ${JSON.stringify([code('a', [stream('b')])])}`;
  const metadata = `"metadata": {"widgets": ${state}}, "nbformat": 4`;
  const keeping = new Rules(
    'a.ipynb',
    resolveOptions({ keepNotebookMetadata: true })
  );
  for (const text of [`{${cells}, ${metadata}}`, `{${metadata}, ${cells}}`]) {
    for (const rules of [DEFAULT, NB_CLEAN, keeping]) {
      expect(agrees(text, rules)).toBe(!state.includes('dgets'));
    }
  }
});

test('what outgrows its memory goes the general way', () => {
  const cell = code('a', [stream('b')]);
  const many = (count: number, one: object) =>
    JSON.stringify(notebook([cell, ...Array(count).fill(one)]));
  expect(agrees(many(3000, cell))).toBe(true);
  expect(agrees(many(140_000, { id: 'a' }))).toBe(false);
  expect(agrees(many(5, code('a'.repeat(2 ** 20))))).toBe(false);
  expect(
    agrees(many(1, code('', [stream('a'.repeat(MAX_OUTLINED_SIZE))])))
  ).toBe(false);
  const nested = JSON.parse(`${'['.repeat(60)}${']'.repeat(60)}`);
  expect(agrees(many(5000, { metadata: { nested } }))).toBe(false);
});
