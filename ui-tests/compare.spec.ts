import { mergeNotebooks } from '../src/core/align/merge/notebook';
import { untrustedNotebook } from '../src/core/notebook/value';
import {
  code,
  expect,
  md,
  notebook,
  PIXEL,
  stored,
  test
} from './support/fixtures';
import {
  createWithHistory,
  sourcesOnDisk,
  sourcesOnScreen,
  titlesOf
} from './support/history';
import type { Lab } from './support/lab';

test.beforeEach(({ lab }) => lab.configure('nbscribe:autosave', 'interval', 0));

const viewOf = (lab: Lab) => lab.page.locator('.jp-nbscribe-compare');
const noticeOf = (lab: Lab) =>
  lab.panel.locator('.jp-nbscribe-banner', { hasText: 'conflict' });
const shown = (data: object) => ({
  output_type: 'display_data',
  data,
  metadata: {}
});

/** Open the merge of three notebooks, as a stranger's file. */
async function openMerge(
  lab: Lab,
  versions: object[],
  options = { kernel: false }
) {
  const [base, ours, theirs] = versions.map(untrustedNotebook);
  const { cells, metadata } = mergeNotebooks(base, ours, theirs).notebook;
  await lab.create(cells, { ...options, metadata, trusted: false });
}

test('words, values, outputs and figures stand side by side, sanitized', async ({
  lab
}) => {
  const report = (place: string, n: string, figure: object) => [
    code('import os'),
    code('import sys'),
    md(`We sold << len(df) >> in the ${place}.`, {
      '<< len(df) >>': stored(n)
    }),
    code(
      'show()',
      [
        shown({
          'text/html': `<b id="planted">${place}</b><img src="data:," onerror="window.${place} = 1">`
        }),
        shown(figure)
      ],
      { trusted: true }
    )
  ];
  const svg =
    '<svg xmlns="http://www.w3.org/2000/svg" width="90" height="40" onload="top.north = 1"><circle cx="20" cy="20" r="15" fill="teal"/></svg>';
  await createWithHistory(
    lab,
    report('south', '1,311', { 'image/png': PIXEL })
  );
  lab.write(
    notebook(report('north', '1,204', { 'image/svg+xml': svg })),
    '.ipynb_checkpoints/report-checkpoint.ipynb'
  );
  await lab.command('nbscribe:compare-version', { id: 'checkpoint' });

  const view = viewOf(lab);
  await expect(view.locator('h3')).toHaveText([
    'Cell 3: edited, values changed',
    'Cell 4: outputs changed'
  ]);
  await expect(
    view.locator('.jp-nbscribe-compare-line :is(del, ins)')
  ).toHaveText(['north', 'south']);
  await expect(view.locator('.jp-nbscribe-compare-name').first()).toHaveText(
    '<< len(df) >>: 1,204 → 1,311'
  );
  await expect(view.locator('b')).toHaveText(['north', 'south']);
  await expect(view.locator('img[src^="data:image/svg"]')).toHaveJSProperty(
    'naturalWidth',
    90
  );
  await expect(view.locator('img[src^="data:image/png"]')).toHaveJSProperty(
    'naturalWidth',
    1
  );
  await expect(view.locator('#planted, [onerror]')).toHaveCount(0);
  // Only the script of the user's own notebook has run.
  expect(await lab.page.evaluate('[window.south, window.north]')).toEqual([
    1,
    undefined
  ]);

  await expect(view).toBeFocused();
  await lab.page.keyboard.press('Tab');
  await expect(
    view.getByRole('button', { name: '2 unchanged cells' })
  ).toBeFocused();
  await lab.page.keyboard.press('Enter');
  await expect(view.locator('h3')).toHaveCount(4);

  // It follows the selection, and closes with its notebook.
  await lab.command('nbscribe:show-history');
  await titlesOf(lab).last().click();
  await expect(view).toContainText('These two do not differ.');
  await lab.open({ kernel: false });
  await lab.close();
  await expect(view).toHaveCount(0);
});

test('each conflict offers mine, theirs or both, and choosing approves no expression', async ({
  lab
}) => {
  const tutorial = '```\n<<<<<<< HEAD\na\n=======\nb\n>>>>>>> topic\n```';
  const version = (n: number) =>
    notebook([
      md(tutorial),
      code(`a = ${n}\nkeep()\nb = ${n}`),
      md(`It is << a + ${n} >>.`)
    ]);
  await openMerge(lab, [1, 2, 3].map(version), { kernel: true });
  const notice = noticeOf(lab);
  await expect(notice).toContainText('3 conflicts.');
  const marked = await sourcesOnScreen(lab);

  await notice.getByText('Compare').click();
  await expect(viewOf(lab).locator('del')).toHaveText(['2', '2', '2']);
  await expect(viewOf(lab).locator('ins')).toHaveText(['3', '3', '3']);
  await lab.open();

  // A markdown cell shows its markers, even after a run.
  await lab.run(2);
  await lab.cell(2).getByRole('button', { name: 'Keep Theirs' }).click();
  await lab.cell(1).getByRole('button', { name: 'Keep Both' }).last().click();
  await expect(notice).toContainText('1 conflict.');
  await notice.getByText('Undo').click();
  await notice.getByText('Undo').click();
  expect(await sourcesOnScreen(lab)).toEqual(marked);

  // A double click settles one conflict.
  await lab.select(1);
  await notice.getByText('Keep Mine').dblclick();
  await expect(notice).toContainText('2 conflicts.');
  await notice.getByText('Undo').click();
  expect(await sourcesOnScreen(lab)).toEqual(marked);

  // By keyboard.
  await lab.select(0);
  for (const label of [
    'Next',
    'Keep Mine',
    'Keep Both',
    'Next',
    'Keep Theirs'
  ]) {
    await notice.getByRole('button', { name: label }).press('Enter');
  }
  await expect(notice).toContainText('has conflict markers until you save');
  await lab.run(2);
  await lab.expectStates('blocked');
  await notice.getByText('Save', { exact: true }).click();
  await expect(notice).toContainText('All conflicts are resolved.');
  expect(sourcesOnDisk(lab)).toEqual([
    tutorial,
    'a = 2\nkeep()\nb = 2\nb = 3',
    'It is << a + 3 >>.'
  ]);

  // The editor's own undo brings a conflict back.
  await lab.edit(1);
  await lab.page.keyboard.press('ControlOrMeta+z');
  await expect(notice).toContainText('1 conflict.');
});

test('a deletion, a move, a type and a setting are resolved as such', async ({
  lab
}) => {
  const cells = (names: string, changes = {}) =>
    [...names].map(name => ({
      ...code(name),
      id: `id-${name}`,
      ...changes[name]
    }));
  const typed = (type: string) => ({
    t: { cell_type: type, outputs: undefined, execution_count: undefined }
  });
  await openMerge(lab, [
    notebook(cells('abcdetm'), { title: 'Old' }),
    notebook(
      cells('mabcdet', { ...typed('markdown'), e: { source: 'edited' } }),
      { title: 'Mine' }
    ),
    notebook(cells('abmcdt', typed('raw')), { title: 'Theirs' })
  ]);
  await expect(noticeOf(lab)).toContainText('5 conflicts');
  const state = () =>
    lab.inPanel(({ model }) => [
      model!.getMetadata('title'),
      ...model!.sharedModel.cells.map(
        cell => `${cell.cell_type} ${cell.source}`
      )
    ]);
  const marked = await state();
  for (let step = 0; step < 4; step++) {
    await lab.command('nbscribe:next-conflict');
    await lab.command('nbscribe:keep-theirs');
  }
  expect(await state()).toEqual([
    'Theirs',
    ...[...'abmcd'].map(name => `code ${name}`),
    'raw t'
  ]);
  for (let step = 0; step < 4; step++) {
    await lab.command('nbscribe:undo-resolution');
  }
  expect(await state()).toEqual(marked);
});
