import { expect, test } from '@playwright/test';
import { panelOf, statusOf, titlesOf } from './support/history';
import { Lab } from './support/lab';
import { code, notebook } from './support/notebooks';
import { Server } from './support/server';

let server: Server;
test.beforeAll(async () => {
  server = await new Server({ app: 'notebook' }).start();
});
test.afterAll(() => server.dispose());

test('the status and the panel work in Notebook 7', async ({ page }) => {
  const lab = new Lab(page, server, '');
  lab.write(notebook([code('first')]));
  const original = lab.text();
  await page.goto(`${server.url}/notebooks/${lab.path()}`);
  await expect(statusOf(lab)).toContainText('Checkpoint', { timeout: 60_000 });
  await lab.cell(0).locator('.cm-content').click();
  await page.keyboard.type(' second');
  await page.keyboard.press('ControlOrMeta+s');

  await statusOf(lab).click();
  await expect(titlesOf(lab)).toHaveText(['Saved', 'Saved']);
  await titlesOf(lab).last().click();
  await expect(panelOf(lab)).toContainText('first second');
  await panelOf(lab).getByText('Preview').click();
  await expect(panelOf(lab).locator('.cm-content')).toHaveText('first');
  await panelOf(lab).getByText('Restore', { exact: true }).click();
  await expect(lab.cell(0).locator('.cm-content')).toHaveText('first');
  expect(lab.text()).toBe(original);
});
