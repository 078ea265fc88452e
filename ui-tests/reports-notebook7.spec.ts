import { expect, test } from '@playwright/test';
import { Lab } from './support/lab';
import { md, notebook, stored } from './support/notebooks';
import { Server } from './support/server';

let server: Server;
test.beforeAll(async () => {
  server = await new Server({ app: 'notebook' }).start();
});
test.afterAll(() => server.dispose());

test('the preview opens beside the notebook in Notebook 7', async ({
  page
}) => {
  const lab = new Lab(page, server, '');
  lab.write(notebook([md('# Total << a >>', { '<< a >>': stored('42') })]));
  await page.goto(`${server.url}/notebooks/${lab.path()}`);
  await expect(lab.cell(0)).toContainText('Total', { timeout: 60_000 });
  await page.getByRole('menuitem', { name: 'View' }).click();
  await page.getByRole('menuitem', { name: 'Preview as Document' }).click();
  const title = page.frameLocator('.jp-nbscribe-preview iframe').locator('h1');
  await expect(title).toHaveText('Total 42');
  await expect(title).toBeInViewport();
});
