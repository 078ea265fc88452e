import { expect, test } from '@playwright/test';
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import type { Lab } from '../ui-tests/support/lab';
import { code, notebook } from '../ui-tests/support/notebooks';
import { notice, SCRUBBED } from '../ui-tests/support/scrub';
import { closeLab, openLab, race, report, STOCK } from './measure';

/** Cells with half a megabyte of output each, which takes no time to draw. */
const figures = (megabytes: number) =>
  Array.from({ length: megabytes * 2 }, (_, i) =>
    code(`plot(${i})`, [
      {
        output_type: 'display_data',
        data: {
          'text/plain': '<Figure>',
          'application/octet-stream': randomBytes(375_000).toString('base64')
        },
        metadata: {}
      }
    ])
  );

/** An edit, and then the time that the model takes to reach the disk. */
function timeSave(lab: Lab): Promise<number> {
  return lab.inPanel(async ({ context }) => {
    context.model.cells.get(0).sharedModel.updateSource(0, 0, ' ');
    await new Promise(resolve => requestIdleCallback(resolve));
    const start = performance.now();
    await context.save();
    return performance.now() - start;
  });
}

test('saving 50 MB of unchanged outputs', async ({ browser }) => {
  const [ours, stock] = [await openLab(browser), await openLab(browser, STOCK)];
  try {
    const cells = figures(50);
    await ours.create(cells, { metadata: SCRUBBED, kernel: false });
    await stock.create(cells, { kernel: false });
    await timeSave(ours);
    const times = await race(5, {
      ours: () => timeSave(ours),
      stock: () => timeSave(stock)
    });
    report('Scrubbed save / stock save', times.ours, times.stock, '0.2 ×');
    expect(fs.statSync(ours.file()).size).toBeLessThan(100_000);

    await ours.reopen({ kernel: false });
    const afterReopening = await timeSave(ours);
    report(
      'Scrubbed save after reopening / stock save',
      afterReopening,
      times.stock,
      '0.2 ×'
    );
    expect(
      await ours.inPanel(panel => panel.model!.toString().length)
    ).toBeGreaterThan(50_000_000);

    let round = 0;
    const firstSave = (lab: Lab) => async () => {
      await lab.closeAll();
      const name = `first-${round++}.ipynb`;
      await lab.create(cells, { metadata: SCRUBBED, kernel: false, name });
      return timeSave(lab);
    };
    const first = await race(3, {
      ours: firstSave(ours),
      stock: firstSave(stock)
    });
    report(
      'First scrubbed save / first stock save',
      first.ours,
      first.stock,
      '1.3 ×'
    );
    report(
      'First scrubbed save / later stock save',
      first.ours,
      times.stock,
      '1.3 ×'
    );
  } finally {
    await Promise.all([ours, stock].map(closeLab));
  }
});

test('opening 200 MB without outputs', async ({ browser }) => {
  const lab = await openLab(browser);
  const time = async (action: () => Promise<unknown>) => {
    const start = performance.now();
    await action();
    return performance.now() - start;
  };
  try {
    lab.write(notebook(figures(200)));
    const reading = await time(async () =>
      lab.server.run('-c', 'import nbformat; nbformat.read("report.ipynb", 4)')
    );
    const opening = await time(async () => {
      await lab.command('nbscribe:open-without-outputs', { path: lab.path() });
      await lab.cell(0).getByText('plot(0)').waitFor();
    });
    report('Open without outputs / nbformat.read', opening, reading, 'none');
    await lab.open({ kernel: false });
    report(
      'Its first save / nbformat.read',
      await timeSave(lab),
      reading,
      'none'
    );
    expect(fs.statSync(lab.file()).size).toBeLessThan(200_000);

    await lab.reopen({ kernel: false });
    await expect(notice(lab)).toContainText(/Opened without 200(\.\d)? MB/);
  } finally {
    await closeLab(lab);
  }
});
