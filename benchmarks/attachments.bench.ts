import { expect, test } from '@playwright/test';
import { execFileSync } from 'node:child_process';
import crypto from 'node:crypto';
import { code, md } from '../ui-tests/support/notebooks';
import { PYTHON } from '../ui-tests/support/server';
import { closeLab, openLab, race, report } from './measure';

test('importing nbscribe beside ipykernel', async () => {
  const script = [
    'from time import perf_counter as now',
    'start = now(); import ipykernel.ipkernel',
    'middle = now(); import nbscribe; nbscribe.open',
    'print(middle - start, now() - middle)'
  ].join('\n');
  const time = (index: number) => () =>
    1000 *
    Number(String(execFileSync(PYTHON, ['-c', script])).split(' ')[index]);
  const { ours, peer } = await race(5, { peer: time(0), ours: time(1) });
  report('Importing nbscribe.open, to ipykernel', ours, peer, 'at most 0.05');
});

test('reading a new attachment of 10 MB', async ({ browser }) => {
  const lab = await openLab(browser);
  await lab.create([
    md('[a](attachment:a)'),
    code('import nbscribe\nlen(nbscribe.open("a").read())')
  ]);
  await lab.select(1);
  const time = (command: string) => async () => {
    await lab.inPanel(({ model }, content) => {
      const a = { 'application/octet-stream': content };
      model!.cells.get(0).sharedModel.setAttachments({ a });
    }, crypto.randomBytes(1e7).toString('base64'));
    const start = performance.now();
    await lab.command(command);
    return performance.now() - start;
  };
  const { ours, peer } = await race(3, {
    ours: time('notebook:run-cell'),
    peer: time('docmanager:save')
  });
  await expect(lab.cell(1)).toContainText('10000000');
  report('Reading it unsaved, to saving it', ours, peer, 'at most 1');
  await closeLab(lab);
});
