import { expect, test } from '@playwright/test';
import { choose, expectImages, png, row } from './support/attachments';
import { panelOf, statusOf, titlesOf } from './support/history';
import { Lab } from './support/lab';
import { code, md, notebook, stored } from './support/notebooks';
import { Server } from './support/server';

let server: Server;
test.beforeAll(async () => {
  server = await new Server({ app: 'notebook' }).start();
});
test.afterAll(() => server.dispose());
test.afterEach(() => server.endSessions());

async function open(page, folder: string, cells: object[]): Promise<Lab> {
  const lab = new Lab(page, server, folder);
  lab.write(notebook(cells));
  await page.goto(`${server.url}/notebooks/${lab.path()}`);
  await expect(statusOf(lab)).toContainText('Checkpoint', { timeout: 60_000 });
  return lab;
}

async function chooseFromView(page, label: string): Promise<void> {
  await page.getByRole('menuitem', { name: 'View', exact: true }).click();
  await page.locator('.lm-Menu').getByText(label).click();
}

test('the save status and the history panel work in Notebook 7', async ({
  page
}) => {
  const lab = await open(page, 'history', [code('first')]);
  const original = lab.text();
  await lab.cell(0).locator('.cm-content').click();
  await page.keyboard.type(' second');
  await page.keyboard.press('ControlOrMeta+s');

  await statusOf(lab).click();
  await expect(titlesOf(lab)).toHaveText(['Saved', 'Saved']);
  await titlesOf(lab).last().click();
  await expect(panelOf(lab)).toContainText('1 cell changed');
  // A command that shows the panel must not close it.
  await lab.command('nbscribe:preview-version');
  await expect(panelOf(lab).locator('.cm-content')).toHaveText('first');
  await panelOf(lab).getByText('Restore', { exact: true }).click();
  await expect(lab.cell(0).locator('.cm-content')).toHaveText('first');
  expect(lab.text()).toBe(original);
});

test('the attachments panel and commands work in Notebook 7', async ({
  page
}) => {
  const lab = await open(page, 'attachments', [md('Text')]);
  await expect(lab.cell(0).locator('p')).toHaveText('Text');
  const buffer = Buffer.from(png(10), 'base64');
  await choose(page, 'Insert Image…', [
    { name: 'a.png', mimeType: 'image/png', buffer }
  ]);
  await expectImages(lab.cell(0), 10);

  await chooseFromView(page, 'Show Attachments');
  await expect(row(page, 'a.png')).toContainText('image/png');
  await row(page, 'a.png').getByRole('button', { name: 'Delete' }).click();
  await expectImages(lab.cell(0));
  await expect(lab.cell(0)).toBeFocused();
  await page.keyboard.press('z');
  await expectImages(lab.cell(0), 10);
  await lab.save();
  expect(lab.read().cells[0].attachments).toEqual({
    'a.png': { 'image/png': png(10) }
  });
});

test('the preview opens beside the notebook in Notebook 7', async ({
  page
}) => {
  const lab = await open(page, 'preview', [
    md('# Total << a >>', { '<< a >>': stored('42') })
  ]);
  await chooseFromView(page, 'Preview as Document');
  const title = page.frameLocator('.jp-nbscribe-preview iframe').locator('h1');
  await expect(title).toHaveText('Total 42');
  await lab.command('nbscribe:preview-document');
  await expect(title).toBeInViewport();
});
