// The rule itself is tried without a browser, in src/core/results. These are its ways into the page.
import fs from 'node:fs';
import { code, expect, md, test } from './support/fixtures';
import { repositoryOf } from './support/git';
import type { Lab } from './support/lab';
import {
  createSales,
  count,
  notes,
  editSource,
  update
} from './support/results';

const counts = (lab: Lab) =>
  lab.inPanel(({ model }) =>
    [...model!.cells].map(cell => cell.toJSON().execution_count)
  );
const render = (lab: Lab) =>
  repositoryOf(lab).shell(
    'nbscribe render report.ipynb -o report.html 2>&1 || echo refused'
  );

test('a report with its summary on top follows its data, and the page and the commands agree', async ({
  lab,
  page
}) => {
  test.slow();
  await createSales(lab);
  await lab.runAll();
  await expect(lab.cell(1)).toContainText('We sold 400 units. South led');
  await expect(count(lab)).toBeHidden();
  await lab.save();
  expect(render(lab)).not.toContain('refused');
  const results = (name?: string) =>
    lab
      .read(name)
      .cells.map(({ attachments, outputs }) => [
        attachments,
        outputs?.at(-1)?.data
      ]);
  repositoryOf(lab).shell('nbscribe execute -q report.ipynb -o headless.ipynb');
  expect(results('headless.ipynb')).toEqual(results());

  // A comment in the cell that loads the data costs nothing.
  await lab.type(2, '  # From the warehouse.');
  await lab.save();
  await expect(count(lab)).toBeHidden();
  expect(render(lab)).not.toContain('refused');

  await editSource(lab, 5, source => source.replace('steelblue', 'orange'));
  await expect(notes(lab)).toHaveText([
    'Outdated: cell 6 has not run since it was edited.'
  ]);
  await expect(count(lab)).toContainText('1 outdated result');
  await lab.save();
  expect(render(lab).match(/cell \d+: .*outdated/g)).toEqual([
    'cell 6: its output is outdated'
  ]);
  await update(lab).hover();
  await expect(count(lab).getByText('It runs cell 6.')).toBeVisible();
  const before = await counts(lab);
  await update(lab).click();
  await expect(count(lab)).toBeHidden();
  expect(await counts(lab)).toEqual(before.with(5, 5));

  await lab.save();
  lab.write('region,units\nNorth,900\nSouth,100\n', 'sales.csv');
  await expect(count(lab)).toContainText('4 outdated results');
  await expect(notes(lab).first()).toContainText(
    'Outdated: sales.csv has changed.'
  );
  expect(await lab.isDirty()).toBe(false);
  expect(render(lab)).toContain(
    'cell 5: its output is outdated: sales.csv has changed'
  );
  await lab.reopen();
  await expect(count(lab)).toContainText('4 outdated results');

  await lab.start('nbscribe:export-report');
  await page.getByLabel('Format').selectOption('Web page (.html)');
  await lab.answer('Export');
  await expect(lab.dialog).toContainText(
    'cell 5: its output: Outdated: sales.csv has changed.'
  );
  const download = page.waitForEvent('download');
  await lab.answer('Update Results');
  const html = fs.readFileSync(await (await download).path(), 'utf8');
  expect(html).toContain('We sold 1,000 units. North led');
  expect(html).not.toContain('Draft');
});

test('a cell that ran twice is refused everywhere, also after reopening, and a draft says so', async ({
  lab,
  page
}) => {
  await lab.create([
    code('x = 1'),
    code('x *= 2'),
    code('print(x)'),
    md('It is << x >>.')
  ]);
  await lab.runAll();
  await lab.run(1);
  await lab.expectStates('stale');
  await expect(notes(lab)).toContainText('cell 2 ran twice');
  await notes(lab).getByRole('button', { name: 'Go to cell 2' }).click();
  await expect(lab.cell(1)).toHaveClass(/jp-mod-active/);
  await lab.save();
  expect(render(lab)).toMatch(/cell 3: its output is outdated[^]*refused/);
  await lab.reopen();
  await expect(count(lab)).toContainText('2 outdated results');

  await lab.start('nbscribe:export-report');
  await page.getByLabel('Format').selectOption('Web page (.html)');
  await lab.answer('Export');
  const download = page.waitForEvent('download');
  await lab.answer('Export a Draft');
  expect(fs.readFileSync(await (await download).path(), 'utf8')).toContain(
    'Draft.'
  );
  await lab.answer('Ok');

  await lab.command('nbscribe:update-results');
  await expect(lab.values).toHaveText('2');
  await lab.save();
  expect(render(lab)).not.toContain('refused');
});

test('a name that is defined below is one click away, and a mended typo keeps stored values', async ({
  lab,
  page
}) => {
  await lab.create([
    code('a = 1'),
    md('Teh total is << total >>.'),
    code('total = 7')
  ]);
  await lab.runAll();
  await lab.expectStates('error');
  await lab.values.hover();
  await page
    .getByRole('button', { name: 'Evaluate this cell after the code below' })
    .click();
  await expect(lab.values).toHaveText('7');
  await lab.save();
  expect(lab.read().cells[1].metadata.tags).toEqual(['evaluate-last']);

  await lab.inPanel(({ sessionContext }) => sessionContext.shutdown());
  await lab.reopen();
  await editSource(lab, 1, source => source.replace('Teh', 'The'));
  await lab.run(1);
  await expect(lab.values).toHaveAttribute(
    'aria-description',
    /It was kept.*has not run/
  );
  await expect(lab.values).toHaveText('7');
  await lab.expectStates('cached');
});

test('Update Results asks before a restart, stops at an error, and can be stopped', async ({
  lab
}) => {
  lab.write('RATE = 2\n', 'pricing.py');
  await lab.create([
    code('import pricing'),
    code('total = pricing.RATE'),
    md('<< total >>')
  ]);
  await lab.runAll();
  lab.write('RATE = 35\n', 'pricing.py');
  await lab.expectStates('stale');
  await update(lab).click();
  await expect(lab.dialog).toContainText('an earlier version of pricing.py');
  await lab.answer('Cancel');
  await update(lab).click();
  await lab.answer('Restart and Update');
  await expect(lab.values).toHaveText('35');
  await expect(count(lab)).toBeHidden();

  await editSource(lab, 1, () => 'total = 1 / 0');
  await lab.command('nbscribe:update-results');
  await expect(lab.values).toHaveAttribute('aria-description', /cell 2 failed/);

  await editSource(
    lab,
    1,
    () => 'import time; total = print("waiting", flush=True); time.sleep(600)'
  );
  await update(lab).click();
  await expect(lab.cell(1).locator('.jp-OutputArea')).toContainText('waiting');
  await count(lab).getByRole('button', { name: 'Stop' }).click();
  await expect(update(lab)).toBeVisible();
  await expect(lab.cell(1).locator('.jp-OutputArea')).toContainText(
    'KeyboardInterrupt'
  );
});

test('Update Results runs no blocked expression, and an export can run afresh', async ({
  lab,
  page
}) => {
  const cells = [code('n = 1'), md('<< globals().update(ran=True) >>')];
  await lab.create(cells, { trusted: false });
  await lab.command('nbscribe:update-results');
  expect(await lab.python('n, "ran" in globals()')).toBe('(1, False)');

  await lab.python('globals().update(old=1)');
  await lab.start('nbscribe:export-report');
  await page.getByLabel('Restart the kernel and run all cells first').check();
  await lab.answer('Export');
  await expect(lab.dialog).toContainText('Not Up to Date');
  await lab.answer('Cancel');
  expect(await lab.python('n, "old" in globals()')).toBe('(1, False)');
});

test('a plain notebook is neither observed nor changed, and its first expression is current', async ({
  lab
}) => {
  const isObserved = () =>
    lab.python('"_nbscribe_observer" in __import__("sys").modules');
  await lab.create([code('x = 3'), code('print(x)'), md('Text.')]);
  await lab.runAll();
  await lab.save();
  expect(lab.text()).not.toContain('nbscribe');
  expect(await isObserved()).toBe('False');

  await lab.configure('nbscribe:inline', 'observe', false);
  await editSource(lab, 2, () => 'It is << x >>.');
  await lab.trust();
  await lab.type(2, ' ');
  await lab.run(2);
  await lab.expectStates('fresh');
  expect(await isObserved()).toBe('False');
  await lab.run(1);
  await lab.expectStates('stale');
  await lab.configure('nbscribe:inline', 'observe', true);
  await lab.command('nbscribe:update-results');
  await lab.expectStates('fresh');
  expect(await isObserved()).toBe('True');
});

test('a result rests on an attachment that it read', async ({ lab }) => {
  const file = (text: string) => ({ 'n.txt': { 'text/plain': btoa(text) } });
  await lab.create([
    md('[n.txt](attachment:n.txt)', file('1')),
    code('import nbscribe\nn = nbscribe.open("n.txt", "r").read()'),
    md('<< n >>')
  ]);
  await lab.runAll();
  await lab.expectStates('fresh');
  await lab.save();
  expect(render(lab)).not.toContain('refused');
  await lab.inPanel(
    ({ model }, next) => model!.sharedModel.getCell(0).setAttachments(next),
    file('2')
  );
  await expect(lab.values).toHaveAttribute(
    'aria-description',
    /n\.txt has changed/
  );
  await lab.command('nbscribe:update-results');
  await expect(lab.values).toHaveText('2');
  await lab.expectStates('fresh');
});

test("a file outside the server's root is checked by the kernel that read it", async ({
  lab,
  page
}) => {
  const outside = `${lab.server.home}/outside.txt`;
  fs.writeFileSync(outside, '1');
  await lab.create([
    code('n = int(open("../../outside.txt").read())'),
    md('<< n >>')
  ]);
  await lab.runAll();
  await lab.expectStates('fresh');
  fs.writeFileSync(outside, '22');
  await lab.command('nbscribe:update-results');
  await expect(lab.values).toHaveText('22');

  fs.writeFileSync(outside, '333');
  await page.evaluate(() => window.dispatchEvent(new Event('focus')));
  await expect(lab.values).toHaveAttribute(
    'aria-description',
    /outside.txt has changed/
  );
});
