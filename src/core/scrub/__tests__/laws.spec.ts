import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { cellsOf } from '../../notebook/cells';
import { keep } from '../kept';
import { pair, reattach } from '../reattach';
import { restoreOutputs } from '../restore';
import { scrubNotebook } from '../rules';
import { COMBINATIONS, deepFreeze, randomNotebook, scrub } from './samples';

const PYTHON =
  process.env.NBSCRIBE_TEST_PYTHON ??
  path.resolve(
    '.venv',
    process.platform === 'win32' ? 'Scripts/python.exe' : 'bin/python'
  );

// Frozen, so that any mutation of the input throws.
const cases = COMBINATIONS.flatMap((options, at) =>
  [0, 1, 2].map(round => {
    const input = deepFreeze(randomNotebook(at * 3 + round));
    const run = (notebook: unknown) =>
      scrubNotebook(notebook, { file: 'a', options });
    return { input, options, run, once: run(input) };
  })
);

test('every combination of options gives valid nbformat', () => {
  const program = `import json, sys, nbformat.validator as v
print(sum(not list(v.iter_validate(nb)) for nb in json.load(sys.stdin)))`;
  const invalid = { ...cases[0].input, cells: [{ cell_type: 'code' }] };
  const input = JSON.stringify([
    invalid,
    ...cases.map(({ once }) => once.notebook)
  ]);
  expect(Number(execFileSync(PYTHON, ['-c', program], { input }))).toBe(
    cases.length
  );
});

test('scrubbing twice equals scrubbing once', () => {
  for (const { run, once } of cases) {
    const twice = run(once.notebook);
    expect(twice.findings).toEqual([]);
    expect(twice.notebook).toBe(once.notebook);
  }
});

test('there are findings exactly if something changed', () => {
  for (const { input, once } of cases) {
    expect(once.findings.length > 0).toBe(
      JSON.stringify(input) !== JSON.stringify(once.notebook)
    );
  }
});

const results = notebook =>
  cellsOf(notebook).map(({ source, outputs, attachments }) => ({
    source,
    outputs: (outputs as object[])?.map(output => ({
      ...output,
      execution_count: null
    })),
    attachments: attachments ?? {}
  }));

test('restoring undoes a scrub', () => {
  for (const { input } of cases) {
    expect(
      results(restoreOutputs(deepFreeze(scrub(input).notebook), input).notebook)
    ).toEqual(results(input));
  }
});

test('reattaching what was kept undoes a scrub under any options, but for empty cells', () => {
  for (const { input, once, options } of cases.filter(
    ({ options }) => !options.removeEmptyCells
  )) {
    const manifest = deepFreeze(JSON.parse(JSON.stringify(keep(input, once))));
    const pairing = pair(deepFreeze(once.notebook), manifest, {
      ...options,
      scrubOnSave: true
    });
    const back = reattach(pairing, manifest.widgets, blob => blob as never);
    expect(results(back)).toEqual(results(input));
    expect(cellsOf(back).map(cell => cell.execution_count)).toEqual(
      cellsOf(input).map(cell => cell.execution_count)
    );
  }
});
