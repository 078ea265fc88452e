import { random } from '../src/core/align/__tests__/random';
import { code, expect, md, test } from './support/fixtures';
import { editFile, repositoryOf } from './support/git';
import {
  createWithHistory,
  sourcesOnDisk,
  sourcesOnScreen,
  statusOf,
  titlesOf,
  versionsOf
} from './support/history';
import type { Lab } from './support/lab';
import { SCRUBBED, shown } from './support/scrub';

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

test('what is in sight stays put when cells come and go above it, and the cursor when its cell changes type', async ({
  lab,
  page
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

  await lab.edit(39, 'cell = 4'.length);
  editFile(lab.file(), cells => {
    cells[39] = { ...md('The cell = 40'), id: cells[39].id };
  });
  await expect(cell).toHaveClass(/jp-MarkdownCell/);
  await page.keyboard.type('5');
  expect((await sourcesOnScreen(lab))[39]).toBe('The cell = 450');
});

test('under scrub on save each branch shows its own results, and git stays clean', async ({
  lab
}) => {
  const { git, init, status } = repositoryOf(lab);
  await lab.create([code('n = 10; print(n)'), md('N is << n >>.'), md('End')], {
    metadata: SCRUBBED
  });
  await lab.runAll();
  await lab.save();
  init();
  await lab.stopListing();
  git('switch', '-qc', 'other');
  await lab.inPanel(({ model }) =>
    model!.sharedModel.getCell(0).setSource('n = 77; print(n)')
  );
  await lab.runAll();
  await lab.save();
  git('commit', '-qam', 'Other');
  await lab.configure(AUTOSAVE, 'interval', 1);

  git('switch', '-q', 'main');
  await expect(lab.values).toHaveText(['10']);
  expect(await shown(lab)).toEqual(['10', '', '']);
  await expect(lab.values).not.toHaveAttribute('data-state', 'stale');
  await expect(statusOf(lab)).toHaveText(/^Saved/);

  git('switch', '-q', '--orphan', 'empty');
  await expect(notice(lab, 'The file was removed')).toBeVisible();
  await expect(statusOf(lab)).toContainText('File is gone');
  git('switch', '-q', 'other');
  await expect(lab.values).toHaveText(['77']);
  await expect(statusOf(lab)).toHaveText(/^Saved/);
  expect(status()).toBe('');

  await lab.configure(AUTOSAVE, 'interval', 0);
  const asked = lab.page.waitForResponse(/nbscribe\/branch/);
  await lab.type(2, ' mine');
  await asked;
  git('switch', '-q', 'main');
  await lab.configure(AUTOSAVE, 'interval', 1);
  await expect(
    notice(lab, 'began on “other”, and git is now on “main”')
  ).toBeVisible();
  await expect(statusOf(lab)).toContainText('Autosave paused');
  expect(status()).toBe('');
  await notice(lab, 'began on').getByText('Save', { exact: true }).click();
  await expect(statusOf(lab)).toHaveText(/^Saved/);
  expect(sourcesOnDisk(lab)[2]).toBe('End mine');
  expect(lab.text()).not.toContain('stdout');
});

test('undoing a restore keeps what another program has written since', async ({
  lab
}) => {
  await createWithHistory(lab, [code('a'), code('b')]);
  await lab.type(0, ' later');
  await lab.save();
  await lab.command('nbscribe:show-history');
  await expect(titlesOf(lab)).toHaveCount(2);
  await titlesOf(lab).last().click();
  await lab.command('nbscribe:restore-version');
  await expectScreen(lab, ['a', 'b']);
  editFile(lab.file(), cells => (cells[1].source = 'b theirs'));
  await lab.command('nbscribe:undo-restore');
  await expect(statusOf(lab)).toHaveText(/^Unsaved/);
  await lab.configure(AUTOSAVE, 'interval', 1);
  await expect(statusOf(lab)).toHaveText(/^Saved/);
  expect(sourcesOnDisk(lab)).toEqual(['a later', 'b theirs']);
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
  await lab.save();
  await expect(other.cell(1).getByRole('button', { name: /^Keep/ })).toHaveText(
    ['Keep Unsaved Edit', 'Keep Saved Version', 'Keep Both']
  );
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
  const write = () => {
    const word = `w${written.length}w`;
    written.push(word);
    editFile(lab.file(), cells => {
      const at = below(cells.length);
      if (below(2)) {
        cells.splice(at, 0, { ...code(word + gap), id: word });
      } else {
        cells[at].source = [word, cells[at].source].flat();
      }
    });
  };
  // Some writes come between a save's check and its write. None comes while the server has
  // the file open, since it is then the program that would read half a notebook.
  let saving: Promise<unknown> | null = null;
  let overtakes = 3;
  await page.route(/api\/contents\/.*\.ipynb/, route => {
    if (route.request().method() === 'PUT') {
      if (overtakes > 0 && below(2) && overtakes--) {
        write();
      }
      saving = route
        .request()
        .response()
        .finally(() => (saving = null));
    }
    return route.fallback();
  });
  let typed = '';
  for (let step = 0; step < 60; step++) {
    typed += `${step} `;
    await page.keyboard.type(`${step} `, { delay: below(80) });
    if (below(4) === 0) {
      await page.keyboard.press('Control+s');
    }
    if (below(3) === 0) {
      while (saving) {
        await saving;
      }
      write();
    }
  }
  // Or it could be autosave that is writing when the file is read.
  await lab.configure(AUTOSAVE, 'interval', 0);
  overtakes = 0;
  await lab.inPanel(({ context }) => context.save());
  const text = sourcesOnDisk(lab).join();
  expect(text).toContain(gap + typed);
  expect(text.match(/w\d+w/g)!.sort()).toEqual(written.sort());
  await expect(lab.dialog).toHaveCount(0);
});
