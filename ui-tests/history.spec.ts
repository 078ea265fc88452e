import fs from 'node:fs';
import { code, expect, md, notebook, stored, test } from './support/fixtures';
import {
  createWithHistory,
  draftsIn,
  panelOf,
  sourcesOnDisk,
  sourcesOnScreen,
  statusOf,
  titlesOf,
  versionsOf
} from './support/history';

test.beforeEach(({ lab }) => lab.configure('nbscribe:autosave', 'interval', 0));

test('compares, restores a cell or the whole, and undoes', async ({ lab }) => {
  await createWithHistory(lab, [
    code('x = 1\ny = 2'),
    md('# Title'),
    code('gone()')
  ]);
  const original = lab.text();
  await lab.type(0, '0');
  await lab.select(2);
  await lab.command('notebook:delete-cell');
  await lab.save();
  await lab.save();
  const saved = lab.text();
  await lab.type(1, '!');
  await lab.panel.getByTitle('Keep this version in the history').click();
  await lab.dialog.locator('input').fill('<b>Sent</b>');
  await lab.answer('Create');

  await statusOf(lab).click();
  await expect(titlesOf(lab)).toHaveText(['<b>Sent</b>', 'Saved', 'Saved']);
  expect(lab.text()).toBe(saved);
  const panel = panelOf(lab);
  const lines = (kind: string) =>
    lab.page.locator(`[data-kind=${kind}] > .jp-nbscribe-compare-line`);
  await titlesOf(lab).last().click();
  await expect(panel).toContainText('2 cells changed, 1 cell removed');
  await panel.getByText('Compare Side by Side').click();
  await expect(lines('removed')).toHaveText(['y = 2', '# Title', 'gone()']);
  await expect(lines('added')).toHaveText(['y = 20', '# Title!']);

  const edited = ['x = 1\ny = 20', '# Title!'];
  await lab.page.getByText('Restore Cell').last().click();
  await expect(lines('removed')).toHaveText(['y = 2', '# Title']);
  await lab.open({ kernel: false });
  expect(await sourcesOnScreen(lab)).toEqual([...edited, 'gone()']);
  await lab.command('nbscribe:undo-restore');
  expect(await sourcesOnScreen(lab)).toEqual(edited);
  await lab.select(0);
  await lab.command('nbscribe:restore-cell');
  expect(await sourcesOnScreen(lab)).toEqual(['x = 1\ny = 2', '# Title!']);
  await lab.command('nbscribe:undo-restore');

  await panel.getByRole('button', { name: 'Restore', exact: true }).click();
  await expect(statusOf(lab)).toHaveText(/^Saved/);
  expect(lab.text()).toBe(original);
  await expect(panel).toContainText('The same as the current notebook');
  await lab.page
    .locator('.Toastify__toast', { hasText: 'Restored the version' })
    .getByText('Undo')
    .click();
  await expect.poll(() => sourcesOnScreen(lab)).toEqual(edited);
  expect(lab.text()).toBe(saved);
  expect(await lab.isDirty()).toBe(true);

  // JupyterLab's own dialog lists them all.
  await lab.start('docmanager:restore-checkpoint');
  await expect(lab.dialog.locator('option')).toHaveCount(
    (await versionsOf(lab)).length
  );
});

test('a preview and a restore gain no trust', async ({ lab }) => {
  const html = { 'text/html': '<b id="planted">bold</b>' };
  const output = { output_type: 'display_data', data: html, metadata: {} };
  const theirs = notebook([
    md('Total: << total >>', { '<< total >>': stored('41') }),
    code('show()', [output], { trusted: true })
  ]);
  await createWithHistory(lab, [md('Mine'), code('show()')]);
  // The checkpoint of a stock server, as it may come with someone's repository.
  lab.write(theirs, '.ipynb_checkpoints/report-checkpoint.ipynb');
  await lab.command('nbscribe:show-history', { id: 'checkpoint' });
  await panelOf(lab).getByText('Preview').click();
  const preview = panelOf(lab).locator('.jp-Notebook');
  await expect(preview.locator('.jp-nbscribe-value')).toHaveText('41');
  await expect(preview.locator('.jp-OutputArea b')).toHaveText('bold');
  await preview.locator('.jp-CodeCell .cm-content').click();
  await lab.page.keyboard.type('typed');
  await expect(preview.locator('.jp-CodeCell .cm-content')).toHaveText(
    'show()'
  );

  const expectUntrusted = async () => {
    await lab.expectStates('blocked');
    await expect(lab.cell(1).locator('.jp-OutputArea b')).toHaveText('bold');
    await expect(lab.page.locator('#planted')).toHaveCount(0);
  };
  await lab.command('nbscribe:restore-cell', { index: 0 });
  await lab.command('nbscribe:restore-cell', { index: 1 });
  await expectUntrusted();
  await lab.command('nbscribe:restore-version');
  expect(lab.text()).toBe(JSON.stringify(theirs));
  await expectUntrusted();
});

test('both answers to a conflict keep the losing version', async ({ lab }) => {
  await lab.configure('nbscribe:outside-changes', 'enabled', false);
  await createWithHistory(lab, [code('a')]);
  const kept = async () =>
    (await versionsOf(lab)).map(({ reason, source }) => `${reason}: ${source}`);
  const conflict = async (theirs: string, mine: string, answer: RegExp) => {
    lab.write(notebook([code(theirs)]));
    await lab.command('notebook:enter-command-mode');
    await lab.type(0, mine);
    const saved = lab.command('docmanager:save');
    await lab.dialog.getByRole('button', { name: answer }).click();
    await saved;
  };
  await conflict('first', 'b', /Revert|Reload/);
  expect(await sourcesOnScreen(lab)).toEqual(['first']);
  expect(await lab.isDirty()).toBe(false);
  await conflict('second', 'c', /Overwrite/);
  expect(sourcesOnDisk(lab)).toEqual(['firstc']);
  expect(await kept()).toEqual([
    ': a',
    'Before reverting: ab',
    ': first',
    'Before overwriting: second',
    ': firstc'
  ]);

  // If it cannot be kept, the user decides.
  await lab.page.route(/nbscribe\/history\//, route =>
    route.fulfill({ status: 507, json: { message: 'No space left' } })
  );
  await lab.reopen({ kernel: false });
  lab.write(notebook([code('third')]));
  const saved = lab.command('docmanager:save');
  await lab.answer('Overwrite');
  await expect(lab.dialog).toContainText('No space left');
  await lab.answer('Cancel');
  await saved;
  expect(sourcesOnDisk(lab)).toEqual(['third']);
});

test('history is pruned, renamed, recovered and erased', async ({ lab }) => {
  await createWithHistory(lab, [code('a')]);
  await lab.command('nbscribe:create-checkpoint', { name: 'First' });
  await lab.configure('nbscribe:checkpoints', 'maxCount', 2);
  for (const text of 'bcd') {
    await lab.type(0, text);
    await lab.save();
  }
  await lab.rename('final.ipynb');
  const sources = async () =>
    (await versionsOf(lab, 'final.ipynb')).map(({ source }) => source);
  expect(await sources()).toEqual(['a', 'abc', 'abcd']);

  const text = lab.text('final.ipynb');
  await lab.close();
  await lab.page.evaluate(
    path => window.jupyterapp.serviceManager.contents.delete(path),
    lab.path('final.ipynb')
  );
  const recovered = lab.command('nbscribe:recover-deleted-notebook', {
    folder: lab.folder
  });
  await expect(lab.dialog.locator('option')).toHaveText(/^final\.ipynb/);
  await lab.answer('Recover');
  await recovered;
  expect(lab.text('final.ipynb')).toBe(text);

  const store = '.ipynb_checkpoints/nbscribe/history-v1/final.hist';
  const [, { id }] = await versionsOf(lab, 'final.ipynb');
  lab.write('rot', `${store}/entries/${id}`);
  await lab.command('nbscribe:show-history', { id });
  await expect(titlesOf(lab)).toHaveText(['Saved', 'Damaged', 'First']);
  await expect(panelOf(lab)).toContainText('its record is corrupt');

  await lab.start('nbscribe:erase-history');
  await lab.answer('Erase');
  await expect(panelOf(lab)).toContainText('No versions yet');
  expect(fs.readdirSync(lab.file(store))).toEqual(['policy.json']);
});

test('cleared outputs are in the history, unless they are secret', async ({
  lab
}) => {
  const printing = (text: string) => [
    code('a', [{ output_type: 'stream', name: 'stdout', text }])
  ];
  await createWithHistory(lab, printing('costly'), { name: 'open.ipynb' });
  await lab.type(0, 'b');
  await lab.command('nbscribe:clear-outputs-and-save');
  const before = (await versionsOf(lab, 'open.ipynb')).find(
    ({ reason }) => reason === 'Before clearing outputs'
  );
  await lab.command('nbscribe:show-history', { id: before.id });
  await lab.command('nbscribe:restore-version');
  await expect(lab.cell(0)).toContainText('costly');
  await lab.close();

  await lab.configure('nbscribe:scrub', 'storeOutputs', false);
  await createWithHistory(lab, printing('hunter2'));
  await lab.type(0, 'c');
  await expect.poll(() => draftsIn(lab)).toContain('"ac"');
  expect(await draftsIn(lab)).not.toContain('hunter2');
  await lab.command('nbscribe:create-checkpoint');
  const versions = await versionsOf(lab);
  expect(versions.map(({ source }) => source)).toEqual(['a', 'ac']);
  expect(JSON.stringify(versions)).not.toContain('hunter2');
});
