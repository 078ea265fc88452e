import fs from 'node:fs';
import { expect, test } from './support/fixtures';
import { notice, ran, SCRUBBED } from './support/scrub';

test.use({ serverOptions: { serverExtension: false } });

test('without the server extension a project still scrubs, and says what is missing', async ({
  lab
}) => {
  const name = 'deep/report.ipynb';
  lab.write('scrub-on-save = true\nkeep-counts = true', 'nbscribe.toml');
  await lab.create([ran('a', 'output')], { name, kernel: false });
  await expect(notice(lab)).toContainText('will not come back');
  await lab.save();
  expect(lab.read(name).cells[0]).toMatchObject({
    outputs: [],
    execution_count: 1
  });
  await expect(lab.cell(0)).toContainText('output');

  await lab.start('nbscribe:open-without-outputs', { path: lab.path(name) });
  await expect(lab.dialog).toContainText('needs the nbscribe server extension');
});

test('without the server extension an export still has the outputs', async ({
  lab,
  page
}) => {
  await lab.create([ran('a', 'costly')], { kernel: false, metadata: SCRUBBED });
  await lab.save();
  const download = page.waitForEvent('download');
  await lab.command('notebook:export-to-format', { format: 'markdown' });
  expect((await download).suggestedFilename()).toBe('report.md');
  expect(fs.readFileSync(await (await download).path(), 'utf8')).toContain(
    'costly'
  );
});

test('a listing that fails once does not hide the project file', async ({
  lab,
  page
}) => {
  lab.write('scrub-on-save = true', 'nbscribe.toml');
  await lab.create([ran('a', 'output')], { kernel: false });
  await expect(notice(lab)).toContainText('will not come back');
  await lab.stopListing();
  let refusals = 0;
  await page.route(
    url => url.pathname.endsWith(`/api/contents/${lab.folder}`),
    route => {
      refusals++;
      return route.fulfill({ status: 404, json: { message: 'No such file' } });
    },
    { times: 1 }
  );
  await lab.save();
  expect(refusals).toBe(1);
  expect(lab.read().cells[0].outputs).toEqual([]);
});
