import { random } from '../src/core/align/__tests__/random';
import { code, expect, md, test } from './support/fixtures';
import { editFile, repositoryOf } from './support/git';
import {
  createWithHistory,
  sourcesOnDisk,
  sourcesOnScreen,
  statusOf,
  versionsOf
} from './support/history';
import type { Lab } from './support/lab';

const AUTOSAVE = 'nbscribe:autosave';

const notice = (lab: Lab, text: string) =>
  lab.panel.locator('.jp-nbscribe-banner:visible', { hasText: text });

const expectScreen = (lab: Lab, sources: unknown[]) =>
  expect.poll(() => sourcesOnScreen(lab)).toEqual(sources);

test('a pull flows in around the cursor and a running cell, and is a stranger', async ({
  lab,
  page
}) => {
  const { init, colleague } = repositoryOf(lab);
  await lab.create([
    code('n = 10'),
    md('N is << n >>.'),
    code('print("waits"); print(input())'),
    code('first = 1\n\n\nlast')
  ]);
  await lab.run(0);
  await lab.run(1);
  await lab.save();
  init({ filter: true });
  await lab.select(2);
  await lab.start('notebook:run-cell');
  await expect(lab.cell(2).locator('.jp-Stdin-input')).toBeFocused();
  await lab.type(3, ' = 2');

  await colleague(cells => {
    cells[0].source = 'n = 99';
    cells[3].source[0] = 'first = 100\n';
    cells.push({ ...md('Also << print("ran") >>.'), id: 'new' });
  });
  await expect(notice(lab, '3 cells changed on disk')).toBeVisible();
  await page.keyboard.type('3');
  expect((await sourcesOnScreen(lab))[3]).toBe('first = 100\n\n\nlast = 23');
  await expect(lab.panel.locator('.jp-nbscribe-changedOnDisk')).toHaveCount(3);
  await lab.expectStates('stale', 'blocked');
  await page.keyboard.press('Control+z');
  expect((await sourcesOnScreen(lab))[3]).toMatch(
    /^first = 100\n+last( = 2)?$/
  );
  await page.keyboard.press('Control+Shift+z');

  await lab.cell(2).locator('.jp-Stdin-input').fill('answer');
  await page.keyboard.press('Enter');
  await expect(lab.cell(2)).toContainText(/waits\s+answer\s+answer/);
  expect(await lab.python('n')).toBe('10');
  await lab.save();
  expect(sourcesOnDisk(lab)).toEqual(await sourcesOnScreen(lab));
  const kept = (await versionsOf(lab)).find(({ kind }) => kind === 'safety');
  expect([kept.reason, kept.source]).toEqual([
    'Before changes on disk',
    'n = 10'
  ]);

  await notice(lab, 'changed on disk').getByText('Compare').click();
  await expect(page.getByText('Before the changes on disk')).toBeVisible();
  await lab.open();
  await notice(lab, 'changed on disk').getByText('Undo').click();
  await expectScreen(lab, [
    'n = 10',
    'N is << n >>.',
    expect.anything(),
    'first = 1\n\n\nlast = 23'
  ]);
  await expect(notice(lab, 'Autosave is paused')).toBeVisible();
});

test('what is in sight stays put when cells come and go above it', async ({
  lab
}) => {
  const cells = [...Array(60).keys()].map(n => code(`cell = ${n}`));
  await createWithHistory(lab, cells);
  await lab.inPanel(({ content }) => content.scrollToItem(40, 'center'));
  const cell = lab.panel.locator('.jp-Cell', { hasText: 'cell = 40' });
  await expect(cell).toBeInViewport();
  const top = async () => Math.round((await cell.boundingBox())!.y);
  const before = await top();
  editFile(lab.file(), cells => {
    cells.splice(0, 2);
    cells.splice(5, 0, { ...md('A line.\n\n'.repeat(12)), id: 'new' });
    cells[20].source += '\nmore'.repeat(8);
  });
  await expect(notice(lab, '4 cells changed on disk')).toBeVisible();
  await expect.poll(top).toBe(before);
});

test('two tabs share a notebook, and are asked about a line that both changed', async ({
  lab
}) => {
  await createWithHistory(lab, [code('a'), code('b')]);
  const other = await lab.newTab();
  await other.open({ kernel: false });
  await other.type(1, ' two');
  await lab.type(0, ' one');
  await Promise.all([lab.save(), other.save()]);
  await expectScreen(lab, ['a one', 'b two']);
  await expectScreen(other, ['a one', 'b two']);

  await lab.type(1, ' mine');
  await other.type(1, ' theirs');
  await other.save();
  await lab.configure(AUTOSAVE, 'interval', 1);
  await expect(notice(lab, '1 conflict')).toBeVisible();
  await expect(statusOf(lab)).toContainText('Conflicts');
  expect(sourcesOnDisk(lab)).toEqual(['a one', 'b two theirs']);
  await lab.cell(1).getByText('Keep Both').click();
  await expectScreen(other, ['a one', 'b two mine\nb two theirs']);
  await other.page.close();
});

test('a program and a typist edit at random, and neither loses an edit', async ({
  lab,
  page
}) => {
  const below = random(19);
  const gap = '\n-\n-\n-\n';
  await createWithHistory(
    lab,
    ['a', 'b', 'c'].map(name => code(name + gap))
  );
  await lab.stopListing();
  await lab.configure(AUTOSAVE, 'interval', 1);
  await lab.edit(1);
  const written: string[] = [];
  let typed = '';
  for (let step = 0; step < 60; step++) {
    typed += `${step} `;
    await page.keyboard.type(`${step} `, { delay: below(80) });
    if (below(4) === 0) {
      await page.keyboard.press('Control+s');
    }
    if (below(3) === 0) {
      const word = `w${step}w`;
      const notebook = lab.read();
      const at = below(notebook.cells.length);
      if (below(2)) {
        notebook.cells.splice(at, 0, { ...code(word + gap), id: word });
      } else {
        const { source } = notebook.cells[at];
        notebook.cells[at].source = [word, source].flat();
      }
      written.push(word);
      lab.write(notebook);
    }
  }
  await lab.save();
  const text = sourcesOnDisk(lab).join();
  expect(text).toContain(gap + typed);
  expect(text.match(/w\d+w/g)!.sort()).toEqual(written.sort());
  await expect(lab.dialog).toHaveCount(0);
});
