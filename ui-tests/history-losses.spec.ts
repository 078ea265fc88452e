import type { IDocumentManager } from '@jupyterlab/docmanager';
import { code, expect, notebook, test } from './support/fixtures';
import {
  createWithHistory,
  restore,
  sourcesOnScreen,
  statusOf,
  titlesOf,
  versionsOf
} from './support/history';
import type { Lab } from './support/lab';
import { ran, SCRUBBED, shown } from './support/scrub';

test.beforeEach(({ lab }) => lab.configure('nbscribe:autosave', 'interval', 0));

const kept = async (lab: Lab, name?: string) =>
  (await versionsOf(lab, name)).map(
    ({ reason, source }) => `${reason}: ${source}`
  );

function manage(
  lab: Lab,
  method: 'deleteFile' | 'overwrite',
  ...names: string[]
) {
  return lab.page.evaluate(
    async ([method, [first, second]]) => {
      const documents = await window.galata.getPlugin(
        '@jupyterlab/docmanager-extension:manager'
      );
      await (documents as IDocumentManager)[method](first, second);
    },
    [method, names.map(name => lab.path(name))] as const
  );
}

test('closing, overwriting and deleting lose nothing', async ({ lab }) => {
  await createWithHistory(lab, [ran('a', 'costly')], { metadata: SCRUBBED });
  await lab.save();
  await lab.type(0, 'b');
  await lab.start('application:close');
  await lab.answer('Discard');
  await expect.poll(() => kept(lab)).toContain('Discarded on closing: ab');
  await lab.open({ kernel: false });
  await restore(lab, 'Discarded on closing');
  expect([await sourcesOnScreen(lab), await shown(lab)]).toEqual([
    ['ab'],
    ['costly']
  ]);
  await lab.save();

  await lab.stopListing();
  lab.write(notebook([code('never opened')]), 'other.ipynb');
  const saved = lab.saveAs('other.ipynb');
  await lab.answer('Overwrite');
  await saved;
  await expect
    .poll(() => kept(lab, 'other.ipynb'))
    .toEqual(['Before overwriting: never opened', ': ab']);

  await lab.open({ kernel: false });
  const history = await kept(lab);
  await manage(lab, 'overwrite', 'report.ipynb', 'other.ipynb');
  expect(await kept(lab, 'other.ipynb')).toEqual(history);

  await lab.open({ name: 'other.ipynb', kernel: false });
  await lab.type(0, 'c');
  await manage(lab, 'deleteFile', 'other.ipynb');
  const recovered = lab.command('nbscribe:recover-deleted-notebook', {
    folder: lab.folder
  });
  await lab.answer('Recover');
  await recovered;
  await lab.open({ name: 'other.ipynb', kernel: false });
  expect([await sourcesOnScreen(lab), await shown(lab)]).toEqual([
    ['abc'],
    ['costly']
  ]);
  expect(lab.text('other.ipynb')).not.toContain('costly');
});

test('a file that no longer opens offers its last good version', async ({
  lab,
  page
}) => {
  await createWithHistory(lab, [code('a')]);
  await lab.type(0, 'b');
  await lab.save();
  const good = lab.text();
  await lab.close();

  lab.write('<<<<<<< HEAD');
  await lab.start('docmanager:open', { path: lab.path() });
  await expect(lab.dialog).toContainText('Cannot Open report.ipynb');
  await expect(statusOf(lab).getByRole('button')).toBeHidden();
  await lab.answer('Open as Text');
  await expect(page.locator('.jp-FileEditor')).toContainText('<<<<<<< HEAD');
  await expect(page.locator('.jp-NotebookPanel')).toHaveCount(0);
  await lab.closeAll();

  lab.write('', 'unknown.ipynb');
  await lab.start('docmanager:open', { path: lab.path('unknown.ipynb') });
  await expect(lab.dialog).toContainText('File Load Error');
  await lab.answer(/Close|Dismiss/);
  await expect(page.locator('.jp-NotebookPanel')).toHaveCount(0);

  lab.write('');
  await page
    .locator('.jp-DirListing-item', { hasText: 'report.ipynb' })
    .click({ button: 'right' });
  await page.getByRole('menuitem', { name: 'Show History' }).click();
  await expect(lab.dialog.locator('option')).toHaveCount(2);
  await lab.answer('Restore');
  await expect(titlesOf(lab)).toHaveText([
    'Before restoring',
    'Saved',
    'Saved'
  ]);
  expect([lab.text(), await sourcesOnScreen(lab)]).toEqual([good, ['ab']]);
});

test('a notebook that a script wrote is not changed by opening it', async ({
  lab
}) => {
  const { kernelspec } = notebook([]).metadata;
  lab.write({ ...notebook([code('a')]), metadata: { kernelspec } });
  await lab.open();
  await expect
    .poll(() =>
      lab.inPanel(({ model }) => model!.getMetadata('language_info').version)
    )
    .toBeTruthy();
  expect(await lab.isDirty()).toBe(false);
  await expect(statusOf(lab)).toHaveText(/^Saved/);
});
