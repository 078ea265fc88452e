import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { code, expect, md, test } from '../support/fixtures';
import { editFile, repositoryOf } from '../support/git';
import { createSales, update } from '../support/results';
import { PROJECT } from '../support/server';

const picture = (name: string) => path.join(PROJECT, `docs/images/${name}.png`);

test('the source of a cell beside what it shows', async ({ lab }) => {
  fs.copyFileSync(
    path.join(PROJECT, 'examples/tour.ipynb'),
    lab.file('tour.ipynb')
  );
  await lab.trust('tour.ipynb');
  await lab.open({ name: 'tour.ipynb' });
  await lab.runAll();
  await lab.page.setViewportSize({ width: 1240, height: 640 });
  await lab.command('application:toggle-left-area');
  await lab.save();
  await lab.command('docmanager:clone');
  await lab.page.evaluate(async () => {
    const views = [...window.jupyterapp.shell.widgets('main')].filter(view =>
      view.hasClass('jp-NotebookPanel')
    );
    for (const { content, toolbar } of views) {
      // It has no room in half a window.
      toolbar.hide();
      content.activeCellIndex = 2;
      content.widgets[2].rendered = content !== views[0].content;
      content.widgets[2].editor?.setOption('lineWrap', true);
      await content.scrollToItem(2, 'start');
    }
  });
  await expect(lab.page.locator('.jp-nbscribe-value img:visible')).toHaveCount(
    1
  );
  await expect(lab.page.locator('mjx-container:visible')).toHaveCount(1);
  await lab.page.screenshot({ path: picture('tour') });
});

test('results after their data file has changed', async ({ lab, page }) => {
  await page.setViewportSize({ width: 900, height: 760 });
  await lab.command('application:toggle-left-area');
  await createSales(lab);
  await lab.runAll();
  lab.write('region,units\nNorth,900\nSouth,100\n', 'sales.csv');
  await lab.inPanel(({ model }) => model!.sharedModel.deleteCell(0));
  await lab.select(0);
  await lab.inPanel(({ content }) => content.scrollToItem(0));
  await update(lab).hover();
  await expect(lab.panel.getByText('It runs cell')).toBeVisible();
  await lab.panel.screenshot({ path: picture('outdated') });
});

test('a conflict in its cell', async ({ lab, page }) => {
  await page.setViewportSize({ width: 900, height: 520 });
  await lab.command('application:toggle-left-area');
  await lab.create([
    code('sales = {"North": 1204, "South": 987}'),
    md('We sold << sum(sales.values()):, >> units.'),
    code('target = 2000')
  ]);
  await lab.runAll();
  await lab.save();
  await lab.inPanel(({ model }) =>
    model!.sharedModel.getCell(2).setSource('target = 2200')
  );
  editFile(lab.file(), cells => (cells[2].source = 'target = 2500'));
  await lab.select(2);
  await expect(lab.cell(2).getByText('Keep Both')).toBeVisible();
  await lab.panel.screenshot({ path: picture('conflict') });
});

test('the pages of a report', async ({ lab, page }) => {
  fs.cpSync(path.join(PROJECT, 'examples/report'), lab.file('.'), {
    recursive: true
  });
  repositoryOf(lab).shell(
    'nbscribe render report.ipynb --execute -o report.pdf'
  );
  const pages = ['1', '2'].map(number => {
    const options = ['-png', '-r', '70', '-f', number, '-l', number];
    const png = execFileSync('pdftoppm', [...options, lab.file('report.pdf')]);
    return `<img style="border: 1px solid #bbb" src="data:image/png;base64,${png.toString('base64')}">`;
  });
  const sheet = await page.context().newPage();
  await sheet.setContent(
    `<p style="display: inline-flex; gap: 8px">${pages.join('')}`
  );
  await sheet.locator('p').screenshot({ path: picture('report') });
});
