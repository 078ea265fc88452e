import { test } from '@playwright/test';
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import type { Lab } from '../ui-tests/support/lab';
import { code, md, notebook } from '../ui-tests/support/notebooks';
import { Server } from '../ui-tests/support/server';
import { raceStock, report } from './measure';

const MB = 1_000_000;

/** Prose, and code cells whose outputs are incompressible, as images are. */
function cellsOf(count: number, bytes: number): object[] {
  return Array.from({ length: count }, (_, i) => {
    const blob = randomBytes((bytes / count) * 0.75).toString('base64');
    const data = { 'application/pdf': blob, 'text/plain': 'Figure' };
    const output = { output_type: 'display_data', data, metadata: {} };
    return [md(`Paragraph ${i}`), code(`plot(${i})`, [output])];
  }).flat();
}

function diskUse(folder: string): number {
  return fs
    .readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .map(name => fs.statSync(path.join(folder, name)))
    .reduce((sum, { blocks, size }) => sum + (blocks * 512 || size), 0);
}

async function timed(url: string, method = 'GET'): Promise<number> {
  const start = performance.now();
  const response = await fetch(url, { method });
  if (!response.ok) {
    throw new Error(await response.text());
  }
  await response.arrayBuffer();
  return performance.now() - start;
}

for (const count of [100, 2500]) {
  test(`50 checkpoints of 50 MB in ${count} outputs`, async () => {
    const server = await new Server().start();
    const content = notebook(cellsOf(count, 50 * MB));
    const file = path.join(server.root, 'a.ipynb');
    let text = Buffer.from(JSON.stringify(content, null, 1));
    const took: number[] = [];
    let longestWait = 0;
    for (let step = 0; step < 50; step++) {
      const at = text.indexOf(`Paragraph ${(step * 37) % count}"`);
      const edit = Buffer.from(`Edit ${step}. `);
      text = Buffer.concat([text.subarray(0, at), edit, text.subarray(at)]);
      fs.writeFileSync(file, text);
      const url = `${server.url}/api/contents/a.ipynb/checkpoints`;
      const checkpoint = timed(url, 'POST').then(time => took.push(time));
      while (took.length === step) {
        const wait = timed(`${server.url}/api/status`);
        longestWait = Math.max(longestWait, await wait);
        await Promise.race([checkpoint, new Promise(r => setTimeout(r, 20))]);
      }
    }
    const used = diskUse(path.join(server.root, '.ipynb_checkpoints'));
    await server.dispose();
    report(
      'Disk use, to the notebook',
      used / MB,
      text.length / MB,
      '1.2',
      'MB'
    );
    report(
      'Longest wait of another request, to the longest checkpoint',
      longestWait,
      Math.max(...took),
      'far below 1'
    );
  });
}

/** From the command, after an edit, until the file and its checkpoint are written. */
function timeSave(lab: Lab): Promise<number> {
  return lab.inPanel(async ({ model }) => {
    model!.sharedModel.getCell(0).updateSource(0, 0, 'Edit. ');
    await new Promise(resolve => requestIdleCallback(resolve));
    const start = performance.now();
    await window.jupyterapp.commands.execute('docmanager:save');
    return performance.now() - start;
  });
}

for (const [megabytes, count, rounds, target] of [
  [0.2, 10, 101, '1.1'],
  [50, 20, 3, '1.2']
] as const) {
  test(`a manual save of ${megabytes} MB`, async ({ browser }) => {
    const cells = cellsOf(count, megabytes * MB);
    const [[title, ours, stock]] = await raceStock(
      browser,
      rounds,
      lab => lab.create(cells, { kernel: false }),
      { [`Saving ${megabytes} MB`]: timeSave }
    );
    report(title, ours, stock, target);
  });
}
