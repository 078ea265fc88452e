import fs from 'node:fs';
import { code, expect, md, notebook, stored, test } from './support/fixtures';
import { repositoryOf } from './support/git';
import {
  createWithHistory,
  draftsIn,
  panelOf,
  placesWith,
  restore,
  setSource,
  sourcesOnDisk,
  versionsOf
} from './support/history';
import { ran, SCRUBBED, shown, toast } from './support/scrub';

test.beforeEach(({ lab }) => lab.configure('nbscribe:autosave', 'interval', 0));

test('under scrub on save, each version, branch and export has its own results', async ({
  lab,
  page
}) => {
  const scrub = { scrubOnSave: true, removeTaggedCells: ['scratch'] };
  await lab.create(
    [
      code('x = 21'),
      code('y = 1', [], { tags: ['scratch'] }),
      code('print(2 * x)'),
      md('X is << x >>.')
    ],
    { metadata: { nbscribe: { version: 1, scrub } } }
  );
  const expectResults = async (x: number) => {
    await expect(lab.values).toHaveText(`${x}`);
    await expect.poll(() => shown(lab)).toEqual(['', '', `${2 * x}`, '']);
    await expect(lab.values).toHaveAttribute('data-state', /cached|fresh/);
    expect(lab.text()).not.toMatch(/output_type|attachments|y = 1/);
  };
  await lab.runAll();
  await lab.save();
  const main = lab.text();
  await lab.command('nbscribe:create-checkpoint', {
    name: 'Sent to the client on Friday'
  });
  await lab.command('nbscribe:show-history', {
    id: (await versionsOf(lab)).at(-1).id
  });
  await expect(panelOf(lab)).toContainText('The same as the current notebook');

  // Saved before it has run, as an autosave would.
  await setSource(lab, 0, 'x = 99');
  await lab.save();
  await lab.runAll();
  await lab.save();
  const branch = lab.text();
  for (const [text, x] of [
    [main, 21],
    [branch, 99]
  ] as const) {
    lab.write(text);
    await expectResults(x);
    await lab.reopen({ kernel: false });
    await expectResults(x);
    await lab.save();
  }

  await lab.start('nbscribe:purge-kept-outputs');
  await lab.answer('This Notebook');
  await expect(toast(lab, 'Those in the history stay')).toBeVisible();
  await lab.save();
  await restore(lab, 'Sent to the client on Friday');
  await expectResults(21);
  expect(lab.text()).toBe(main);
  await lab.command('nbscribe:undo-restore');
  await expectResults(99);

  for (const format of ['markdown', 'html']) {
    const download = page.waitForEvent('download');
    await lab.start('notebook:export-to-format', { format });
    if (format === 'html') {
      await lab.answer(/^OK$/i);
    }
    expect((await download).suggestedFilename()).toMatch(/^report\.(md|html)$/);
    const report = fs.readFileSync(await (await download).path(), 'utf8');
    expect(report.replace(/<[^>]+>/g, '')).toMatch(/198[^]*X is 99\./);
  }
  await lab.command('docmanager:download');
  await expect(toast(lab, 'downloads as the clean file')).toBeVisible();

  // What is outdated is still told first.
  await setSource(lab, 0, 'x = 5');
  await lab.start('notebook:export-to-format', { format: 'markdown' });
  await expect(lab.dialog).toContainText('Results Are Not Up to Date');
});

test('a restore weakens no choice, and puts no output in a scrubbed file', async ({
  lab
}) => {
  await createWithHistory(lab, [ran('a', 'costly')]);
  await lab.command('nbscribe:create-checkpoint', { name: 'File' });
  await lab.type(0, 'b');
  await lab.command('nbscribe:create-checkpoint', { name: 'Screen' });
  await lab.command('nbscribe:toggle-scrub-on-save');

  await lab.start('docmanager:restore-checkpoint');
  await expect(lab.dialog).not.toContainText('cannot be undone');
  await expect(lab.dialog.locator('option')).toHaveText([
    /^Screen, /,
    /^File, /
  ]);
  await lab.dialog.locator('select').selectOption({ index: 1 });
  await lab.answer('Revert');
  await expect(toast(lab, 'Restored the version')).toBeVisible();
  expect(lab.read().metadata).toMatchObject(SCRUBBED);
  expect([sourcesOnDisk(lab), await shown(lab)]).toEqual([['a'], ['costly']]);
  expect(lab.text()).not.toContain('costly');

  const nbscribe = {
    version: 1,
    scrub: { scrubOnSave: true, storeOutputs: false }
  };
  await lab.inPanel(
    ({ model }, value) => model!.setMetadata('nbscribe', value),
    nbscribe
  );
  for (const title of ['Screen', 'File']) {
    await restore(lab, title);
    await lab.save();
    expect(lab.read().metadata.nbscribe).toEqual(nbscribe);
    expect(placesWith(lab, 'costly').join()).not.toMatch(/report\.ipynb/);
  }
});

test('one action erases the outputs of every copy, and keeps the sources', async ({
  lab,
  page
}) => {
  const { git, shell } = repositoryOf(lab);
  const cells = [
    ran('a', 'hunter2'),
    md('<< t >>', { '<< t >>': stored('hunter2') })
  ];
  lab.write(notebook(cells));
  git('init', '-q');
  shell('nbscribe add-filter');
  git('add', 'report.ipynb');
  await createWithHistory(lab, cells);
  await lab.command('nbscribe:toggle-scrub-on-save');
  await lab.type(0, 'b');
  await lab.save();
  await lab.type(0, 'c');
  await expect.poll(() => draftsIn(lab)).toContain('hunter2');
  page.on('dialog', dialog => dialog.accept());
  await page.reload();
  await lab.open({ kernel: false });
  await expect(lab.panel.getByText('There are unsaved edits')).toBeVisible();
  for (const store of [
    /^\.git.nbscribe/,
    /history-v1/,
    /nbscribe.outputs-v1.report/
  ]) {
    expect(placesWith(lab, 'hunter2')).toContainEqual(
      expect.stringMatching(store)
    );
  }

  await lab.start('nbscribe:erase-outputs');
  await expect(lab.dialog).toContainText('Code and text stay');
  await lab.answer('Erase Outputs');
  await expect(lab.dialog).toContainText('Outputs Erased');
  await lab.answer(/^OK$/i);
  expect(await draftsIn(lab)).toContain('"abc"');
  expect(await draftsIn(lab)).not.toContain('hunter2');
  await lab.command('nbscribe:recover-draft');
  await lab.save();
  expect(placesWith(lab, 'hunter2')).toEqual([]);
  const sources = (await versionsOf(lab)).map(({ source }) => source);
  expect([...new Set(sources)]).toEqual(['a', 'ab', 'abc']);
});

test('values that another editor has deleted are offered back', async ({
  lab
}) => {
  await lab.create([
    code('x = 21'),
    md('<< x >>'),
    code('y = 2'),
    md('<< y >>')
  ]);
  await lab.runAll();
  await lab.save();
  const { cells, ...rest } = lab.read();
  cells[2].source = 'y = 3';
  lab.write({ ...rest, cells: cells.map(({ attachments, ...cell }) => cell) });
  await lab.reopen({ kernel: false });
  await expect(lab.panel).toContainText('This file has lost 1 value,');
  await lab.panel.getByText('Bring Back').click();
  await expect(lab.values).toHaveText(['21', '<< y >>']);
  await expect(lab.values.first()).toHaveAttribute('data-state', 'cached');
});
