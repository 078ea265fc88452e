import { expect, test } from '@playwright/test';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { code, md, notebook } from '../ui-tests/support/notebooks';
import { PYTHON } from '../ui-tests/support/server';
import { race, report } from './measure';

const PROSE = 'Sales were steady, and *costs* fell in most of the offices. ';
const SETUP = `import numpy as np, pandas as pd
random = np.random.default_rng(1)`;

/** One page: prose with values and math, a figure and a table. */
const section = (n: number) => [
  code('sales = pd.DataFrame(random.random((8, 5)) * 1000).round(1)'),
  md(
    `# Part ${n}\n\nThe total is << sales.sum().sum():,.0f >>. ${PROSE.repeat(13)}\n\n` +
      '$$\\bar x = \\frac{1}{n} \\sum_i x_i = << sales[0].mean():.1f >>$$'
  ),
  code('sales.plot(figsize=(6, 3));'),
  code('sales')
];

test('a PDF of 20 pages, and of 200', async () => {
  test.setTimeout(20 * 60_000);
  const cwd = fs.mkdtempSync(path.join(os.tmpdir(), 'nbscribe-bench-'));
  const run = (...args: string[]): number => {
    const start = performance.now();
    execFileSync(PYTHON, ['-m', ...args], { cwd, stdio: 'ignore' });
    return performance.now() - start;
  };
  for (const pages of [20, 200]) {
    const sections = Array.from({ length: pages }, (_, n) => section(n + 1));
    const content = notebook([code(SETUP), ...sections.flat()]);
    fs.writeFileSync(path.join(cwd, `${pages}.ipynb`), JSON.stringify(content));
    run('nbscribe.launcher', 'execute', `${pages}.ipynb`);
  }
  const { short, long, nbconvert } = await race(3, {
    short: () => run('nbscribe.launcher', 'render', '20.ipynb'),
    long: () => run('nbscribe.launcher', 'render', '200.ipynb'),
    nbconvert: () =>
      run('nbconvert', '--to=pdf', '--no-input', '--output=peer', '20.ipynb')
  });
  const pagesOf = (name: string): number => {
    const info = execFileSync('pdfinfo', [`${name}.pdf`], { cwd });
    return Number(/Pages:\s*(\d+)/.exec(String(info))?.[1]);
  };
  expect(pagesOf('20')).toBeGreaterThanOrEqual(20);
  expect(pagesOf('200')).toBeGreaterThanOrEqual(200);
  report(`${pagesOf('20')} pages, to nbconvert`, short, nbconvert, '≤ 0.2');
  report(`${pagesOf('200')} pages, to ${pagesOf('20')}`, long, short, '≤ 10');
  fs.rmSync(cwd, { recursive: true });
});
