import type { ICodeCellModel } from '@jupyterlab/cells';
import fs from 'node:fs';
import { code, expect, md, notebook, test } from './support/fixtures';
import {
  createWithHistory,
  draftsIn,
  holdNextSave,
  sourcesOnDisk,
  sourcesOnScreen,
  statusOf,
  versionsOf
} from './support/history';
import type { Lab } from './support/lab';

const AUTOSAVE = 'nbscribe:autosave';
const STOCK = '@jupyterlab/docmanager-extension:plugin';

/** Returns once JupyterLab's autosaver, set to a second, has saved a text file twice. */
async function letStockAutosaveRun(lab: Lab): Promise<void> {
  lab.write('old', 'notes.txt');
  const model = await lab.page.evaluateHandle(async path => {
    const { commands } = window.jupyterapp;
    const { context } = await commands.execute('docmanager:open', { path });
    await context.ready;
    return context.model;
  }, lab.path('notes.txt'));
  for (const text of ['one', 'two']) {
    await model.evaluate(
      (model, text) => model.sharedModel.updateSource(0, 3, text),
      text
    );
    await expect.poll(() => lab.text('notes.txt')).toBe(text);
    // JupyterLab would mark an edit as saved that is made before this save has ended.
    await lab.page.waitForFunction(model => !model.dirty, model);
  }
}

async function kernelHasIntroducedItself(lab: Lab): Promise<void> {
  await expect
    .poll(() => lab.inPanel(({ model }) => model!.metadata))
    .toMatchObject({
      kernelspec: { display_name: expect.stringContaining('ipykernel') },
      language_info: { version: expect.any(String) }
    });
}

test('one autosaver follows the settings and the notebook', async ({ lab }) => {
  await lab.configure(STOCK, 'autosaveInterval', 1);
  await lab.configure(AUTOSAVE, 'interval', 0);
  await createWithHistory(lab, [code('a')]);
  await expect(statusOf(lab)).toHaveText(/^Saved · Checkpoint \d/);
  await lab.type(0, 'b');
  await expect(statusOf(lab)).toContainText('Unsaved');
  await letStockAutosaveRun(lab);
  expect(sourcesOnDisk(lab)).toEqual(['a']);

  await lab.open({ kernel: false });
  await lab.configure(AUTOSAVE, 'interval', 1);
  await expect(statusOf(lab)).toHaveText(/^Saved/);
  expect(sourcesOnDisk(lab)).toEqual(['ab']);
  await expect
    .poll(async () => (await versionsOf(lab)).map(v => [v.kind, v.source]))
    .toEqual([
      ['manual', 'a'],
      ['autosave', 'ab']
    ]);

  await lab.configure(AUTOSAVE, 'interval', 0);
  await lab.start('nbscribe:set-autosave-interval');
  await lab.dialog.locator('input').fill('1');
  await lab.answer('Ok');
  await expect(statusOf(lab)).toHaveText(/^Unsaved/);
  await expect(statusOf(lab)).toHaveText(/^Saved/);
  expect(lab.read().metadata.nbscribe.autosaveInterval).toBe(1);

  await lab.configure(STOCK, 'autosave', false);
  await expect(statusOf(lab).locator('button')).toHaveAttribute(
    'title',
    /Autosave is off/
  );
});

test('saves after a run and on leaving, but not for being opened', async ({
  lab
}) => {
  await lab.configure(STOCK, 'autosaveInterval', 1);
  await lab.configure(AUTOSAVE, 'interval', 1);
  await lab.create([code('6 * 7')]);
  await kernelHasIntroducedItself(lab);
  expect(await lab.isDirty()).toBe(false);
  await letStockAutosaveRun(lab);
  expect(lab.text()).toBe(JSON.stringify(notebook([code('6 * 7')])));

  await lab.open();
  await lab.configure(AUTOSAVE, 'interval', 0);
  await lab.configure(AUTOSAVE, 'afterRun', true);
  await lab.run(0);
  await expect.poll(() => lab.text()).toContain('"42"');
  await lab.configure(AUTOSAVE, 'afterRun', false);
  await lab.configure(AUTOSAVE, 'onFocusLoss', true);
  await lab.type(0, '0');
  await lab.command('launcher:create');
  await expect.poll(() => lab.text()).toContain('6 * 70');
});

test('a kernel that starts does not hide an earlier edit', async ({ lab }) => {
  await lab.configure(AUTOSAVE, 'interval', 0);
  await lab.create([code('1')], { kernel: false });
  await lab.type(0, '2');
  await lab.inPanel(async ({ sessionContext }) => {
    await sessionContext.changeKernel({ name: 'python3' });
  });
  await kernelHasIntroducedItself(lab);
  expect(await lab.isDirty()).toBe(true);
  await expect(statusOf(lab)).toContainText('Unsaved');
});

test('an edit during a save stays unsaved, and saves take turns', async ({
  lab
}) => {
  await lab.configure(AUTOSAVE, 'interval', 0);
  await createWithHistory(lab, [code('a')]);
  await lab.type(0, 'b');
  let save = await holdNextSave(lab);
  const saved = lab.command('docmanager:save');
  let release = await save.arrived;
  await lab.page.keyboard.type('c');
  release();
  await saved;
  expect(sourcesOnDisk(lab)).toEqual(['ab']);
  expect(await lab.isDirty()).toBe(true);

  const print = (text: string) =>
    lab.inPanel(({ model }, text) => {
      const { outputs } = model!.cells.get(0) as ICodeCellModel;
      outputs.add({ output_type: 'stream', name: 'stdout', text });
    }, text);
  await print('early');
  await expect.poll(() => draftsIn(lab)).toContain('early');
  save = await holdNextSave(lab);
  const savedAgain = lab.command('docmanager:save');
  release = await save.arrived;
  await print(' late');
  release();
  await savedAgain;
  expect(await lab.isDirty()).toBe(true);
  await expect.poll(() => draftsIn(lab)).toContain('early late');

  save = await holdNextSave(lab);
  await lab.configure(AUTOSAVE, 'interval', 1);
  release = await save.arrived;
  await lab.page.keyboard.type('d');
  await lab.start('docmanager:save');
  // A draft takes a second, in which an overlapping save would have been sent.
  await expect.poll(() => draftsIn(lab)).toContain('abcd');
  expect(save.puts).toBe(1);
  release();
  await expect(statusOf(lab)).toHaveText(/^Saved/);
  expect(sourcesOnDisk(lab)).toEqual(['abcd']);
  await expect(lab.dialog).toHaveCount(0);
});

test('after a slow save, the status gives the longer interval', async ({
  lab
}) => {
  await lab.configure(AUTOSAVE, 'interval', 1);
  await createWithHistory(lab, [code('a')]);
  const save = await holdNextSave(lab);
  await lab.type(0, 'b');
  const release = await save.arrived;
  await lab.page.evaluate(() => {
    const now = performance.now.bind(performance);
    performance.now = () => now() + 100_000;
  });
  release();
  await expect(statusOf(lab)).toHaveText(/^Saved.*Every 600 s/);
});

test('an outage, a failure and a conflict raise no dialog', async ({ lab }) => {
  await createWithHistory(lab, [code('a')]);
  await lab.configure(AUTOSAVE, 'interval', 1);
  const contents = /api\/contents\/.*\.ipynb/;
  let trouble = 'outage';
  await lab.page.route(contents, route =>
    trouble === 'outage'
      ? route.abort()
      : trouble === 'full' && route.request().method() === 'PUT'
        ? route.fulfill({ status: 500, json: { message: 'No space left' } })
        : route.fallback()
  );
  await lab.type(0, 'b');
  await expect(statusOf(lab)).toContainText('No connection');
  await expect.poll(() => draftsIn(lab)).toContain('"ab"');
  trouble = 'full';
  await expect(statusOf(lab)).toContainText('Autosave failed');
  await expect(lab.page.getByText('No space left')).toHaveCount(1);
  trouble = '';
  await expect(statusOf(lab)).toHaveText(/^Saved/);
  expect(sourcesOnDisk(lab)).toEqual(['ab']);
  await expect.poll(() => draftsIn(lab)).toBe('[]');

  await lab.configure('nbscribe:outside-changes', 'enabled', false);
  lab.write(notebook([code('theirs')]));
  await lab.type(0, 'c');
  await expect(statusOf(lab)).toContainText('Changed on disk', {
    timeout: 60_000
  });
  expect(sourcesOnDisk(lab)).toEqual(['theirs']);
  await expect(lab.dialog).toHaveCount(0);
});

test('a killed tab leaves a draft, which gains no trust', async ({ lab }) => {
  const html = { 'text/html': '<b id="planted">bold</b>' };
  const output = { output_type: 'display_data', data: html, metadata: {} };
  await lab.configure(AUTOSAVE, 'interval', 0);
  await createWithHistory(lab, [code('a')]);
  const file = fs.readFileSync(lab.file());
  await lab.close();

  const crash = async (text: string, cells: object[] = []) => {
    const tab = await lab.newTab();
    const { page } = tab;
    await tab.open({ kernel: false });
    await tab.inPanel(
      ({ model }, cells) => void model!.sharedModel.insertCells(1, cells),
      cells
    );
    await tab.type(0, text);
    await expect.poll(() => draftsIn(tab)).toContain(`"a${text}"`);
    await page.close({ runBeforeUnload: false });
    await lab.page.waitForFunction(
      async () => (await navigator.locks.query()).held!.length === 0
    );
  };
  await crash('b', [
    md('<< planted >>'),
    code('show()', [output], { trusted: true })
  ]);

  const offer = lab.page.locator('.jp-nbscribe-banner', {
    hasText: 'unsaved edits'
  });
  await lab.open({ kernel: false });
  await offer.getByText('Compare').click();
  await expect(
    lab.page.locator('[data-kind=removed] > .jp-nbscribe-compare-line').first()
  ).toHaveText('ab');
  await lab.open({ kernel: false });
  expect(await sourcesOnScreen(lab)).toEqual(['a']);
  await offer.getByText('Recover', { exact: true }).click();
  await expect(offer).toBeHidden();
  expect(await sourcesOnScreen(lab)).toEqual(['ab', '<< planted >>', 'show()']);
  await lab.expectStates('blocked');
  await expect(lab.cell(2).locator('b')).toHaveText('bold');
  await expect(lab.page.locator('#planted')).toHaveCount(0);
  expect(fs.readFileSync(lab.file())).toEqual(file);
  await expect.poll(() => draftsIn(lab)).toContain('"ab"');

  // Closing without saving is on purpose.
  await lab.close();
  await expect.poll(() => draftsIn(lab)).toBe('[]');

  // What was pulled since stays.
  await crash('x');
  lab.write(notebook([code('a'), code('pulled')]));
  await lab.open({ kernel: false });
  await offer.getByText('Recover', { exact: true }).click();
  await expect.poll(() => sourcesOnScreen(lab)).toEqual(['ax', 'pulled']);
  await lab.close();
  await expect.poll(() => draftsIn(lab)).toBe('[]');

  // A draft that the file has caught up with is not offered.
  await crash('c');
  lab.write(notebook([code('ac')]));
  await lab.open({ kernel: false });
  await expect.poll(() => draftsIn(lab)).toBe('[]');
  await expect(offer).toBeHidden();
});
