import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from './support/fixtures';
import { PROJECT } from './support/server';

test('the settings editor finds each page by "nbscribe", and keeps a list of metadata keys', async ({
  lab,
  page
}) => {
  const folder = path.join(PROJECT, 'schema');
  const titles = fs
    .readdirSync(folder)
    .map(name => JSON.parse(fs.readFileSync(path.join(folder, name), 'utf8')))
    .filter(({ properties = {} }) => Object.keys(properties).length > 0)
    .map(({ title }) => title);
  const chosen = () =>
    page.evaluate(async () => {
      const registry = await window.galata.getPlugin(
        '@jupyterlab/apputils-extension:settings'
      );
      return (await registry!.load('nbscribe:scrub')).user;
    });
  await lab.configure('nbscribe:scrub', 'keepCellMetadata', ['scrolled']);
  await lab.command('settingeditor:open', { query: 'nbscribe' });
  const pages = page.locator('.jp-PluginList-entry');
  await expect
    .poll(async () => (await pages.allInnerTexts()).map(text => text.trim()))
    .toEqual(expect.arrayContaining(titles));

  await pages.filter({ hasText: 'Scrubbing' }).click();
  const box = (name: string) => page.getByRole('checkbox', { name });
  await box('Keep execution counts').click();
  await expect
    .poll(chosen)
    .toMatchObject({ keepCounts: true, keepCellMetadata: ['scrolled'] });
  await box('Keep volatile cell metadata').uncheck();
  await box('Keep volatile cell metadata').check();
  await expect.poll(chosen).toMatchObject({ keepCellMetadata: true });
});
