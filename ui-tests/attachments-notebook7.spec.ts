import { test, expect } from '@playwright/test';
import { spawnSync } from 'node:child_process';
import { choose, expectImages, png, row } from './support/attachments';
import { Lab } from './support/lab';
import { md, notebook } from './support/notebooks';
import { PYTHON, Server } from './support/server';

test('the panel and the commands work in Notebook 7', async ({ page }) => {
  test.skip(
    !process.env.CI &&
      spawnSync(PYTHON, ['-c', 'import notebook']).status !== 0,
    'The "notebook" package is not installed.'
  );
  const server = await new Server({
    app: 'notebook',
    args: ['--JupyterNotebookApp.expose_app_in_browser=True']
  }).start();
  try {
    const lab = new Lab(page, server, '');
    lab.write(notebook([md('Text')]));
    await page.goto(`${server.url}/notebooks/${lab.path()}`);
    await expect(lab.cell(0).locator('p')).toHaveText('Text');
    await expect
      .poll(() => lab.inPanel(({ model }) => model!.sharedModel.canUndo()))
      .toBe(false);
    const buffer = Buffer.from(png(10), 'base64');
    await choose(page, 'Insert Image…', [
      { name: 'a.png', mimeType: 'image/png', buffer }
    ]);
    await expectImages(lab.cell(0), 10);

    await page
      .locator('.lm-MenuBar')
      .getByText('View', { exact: true })
      .click();
    await page.locator('.lm-Menu').getByText('Show Attachments').click();
    await expect(row(page, 'a.png')).toContainText('image/png');
    await row(page, 'a.png').getByRole('button', { name: 'Delete' }).click();
    await expectImages(lab.cell(0));
    await page.keyboard.press('z');
    await expectImages(lab.cell(0), 10);
    await lab.save();
    expect(lab.read().cells[0].attachments).toEqual({
      'a.png': { 'image/png': png(10) }
    });
  } finally {
    await server.dispose();
  }
});
