import type { Route } from '@playwright/test';
import fs from 'node:fs';
import {
  audit,
  auditBothThemes,
  pick,
  switchTheme,
  tabTo
} from './support/accessibility';
import { image, row } from './support/attachments';
import { code, expect, md, notebook, stored, test } from './support/fixtures';
import { editFile } from './support/git';
import {
  createWithHistory,
  draftsIn,
  panelOf,
  setSource,
  statusOf
} from './support/history';
import type { Lab } from './support/lab';
import { html, ran, SCRUBBED } from './support/scrub';

const STATIC = /extensions\/nbscribe\/static/;

const button = (within, name: string | RegExp) =>
  within.getByRole('button', { name, exact: true });
const banner = (lab: Lab, text: string) =>
  lab.panel.locator('.jp-nbscribe-banner', { hasText: text });
const expectNotebookFocused = (lab: Lab) =>
  expect(lab.panel.locator('.jp-Notebook:focus-within')).toBeVisible();

test.beforeEach(({ lab }) => lab.configure('nbscribe:autosave', 'interval', 0));

test('panels load on first use, work by keyboard and pass axe', async ({
  lab,
  page
}) => {
  const { keyboard } = page;
  const scripts: Promise<string>[] = [];
  page.on('response', response => {
    if (STATIC.test(response.url())) {
      scripts.push(response.text());
    }
  });
  const lazy = [
    'Compare Side by Side',
    'This cell has no attachments',
    'Trust this notebook?'
  ];
  const fetched = async () => {
    const text = (await Promise.all(scripts)).join();
    return lazy.filter(words => text.includes(words));
  };
  await createWithHistory(lab, [
    md('Sales were << n >> in the north. ![a](attachment:a.png)', {
      '<< n >>': stored('1,204'),
      'a.png': image(40),
      'unused.png': image(20)
    }),
    ran('n = 1204  # Units\nprint("sold")', 'sold'),
    md('Notes\n\n'.repeat(30)),
    md('The end')
  ]);
  await lab.command('nbscribe:create-checkpoint', { name: 'First draft' });
  await lab.inPanel(({ model }) => {
    model!.sharedModel.getCell(1).setSource('n = 1311  # Units\nprint("sold")');
    model!.sharedModel.getCell(3).setSource('The very end');
  });
  await lab.command('nbscribe:create-checkpoint', { name: 'Second draft' });
  expect(await fetched()).toEqual([]);

  // A panel whose code does not arrive says so, and tries again when it is next shown.
  const attachments = page.locator('#nbscribe-attachments');
  await page.route(STATIC, route => route.abort());
  await lab.command('nbscribe:show-attachments');
  await expect(attachments).toContainText('could not be loaded');
  await page.unroute(STATIC);

  const history = panelOf(lab);
  const selected = history.getByRole('option', { selected: true });
  await pick(page, 'Show Notebook History');
  await expect(history.getByRole('option').first()).toContainText('Second');
  expect(await fetched()).toEqual(lazy.slice(0, 1));
  await expect(history.getByRole('region')).toBeFocused();
  await tabTo(history.getByRole('listbox'));
  await keyboard.press('End');
  await expect(history.getByRole('option').last()).toHaveAttribute(
    'aria-selected',
    'true'
  );
  await keyboard.press('Home');
  await keyboard.press('ArrowDown');
  await expect(selected).toContainText('First draft');
  await tabTo(button(history, 'Compare Side by Side'));
  await keyboard.press('Enter');
  const comparison = page.locator('.jp-nbscribe-compare');
  await expect(comparison).toBeFocused();
  await tabTo(button(comparison, 'Restore Cell').last());
  await history.getByRole('option').first().hover();
  await auditBothThemes(lab, 'the history and a comparison');
  await keyboard.press('Enter');
  await expect(button(comparison, 'Restore Cell')).toHaveCount(1);
  await expect(comparison).toBeFocused();

  await tabTo(button(history, 'Preview'));
  await keyboard.press('Space');
  const preview = history.locator('.jp-nbscribe-history-preview');
  await expect(preview).toContainText('Sales were 1,204');
  await tabTo(preview.locator('.jp-WindowedPanel-outer'));
  await auditBothThemes(lab, 'the preview of a version');
  await keyboard.press('PageDown');
  await expect(preview.getByText('Sales were 1,204')).not.toBeInViewport();
  await tabTo(
    page
      .locator('.jp-SideBar.jp-mod-right')
      .getByRole('tab', { selected: true })
  );
  await tabTo(button(history, 'Restore'), 'Shift+Tab');
  await keyboard.press('Enter');
  await expect(history).toContainText('Before restoring');
  await lab.open({ kernel: false });
  await expect(lab.cell(1)).toContainText('n = 1204');

  await pick(page, 'Show Attachments');
  await tabTo(button(attachments, 'Active Cell'));
  await expect(attachments).not.toContainText('could not be loaded');
  await tabTo(button(row(page, 'a.png'), 'Rename'));
  await keyboard.press('Enter');
  await expect(lab.dialog.getByLabel('New name')).toBeFocused();
  await auditBothThemes(lab, 'Rename Attachment');
  await keyboard.type('b');
  await keyboard.press('Enter');
  // A change hands the focus to the notebook, where it can be undone.
  await expectNotebookFocused(lab);
  await pick(page, 'Show Attachments');
  await tabTo(button(row(page, 'b.png'), 'Copy to Another Cell'));
  await keyboard.press('Enter');
  await expect(lab.dialog.getByLabel('Copy "b.png" to')).toBeFocused();
  await auditBothThemes(lab, 'Copy Attachment');
  await keyboard.press('End');
  await tabTo(button(lab.dialog, 'Copy'));
  await keyboard.press('Enter');
  await expect(row(page, 'b.png').last()).toContainText('Cell 2');
  await pick(page, 'Show Attachments');
  await tabTo(button(row(page, 'b.png').last(), 'Delete'));
  await row(page, 'unused.png').hover();
  await auditBothThemes(lab, 'the attachments');
  await keyboard.press('Enter');
  await expect(row(page, 'b.png')).toHaveCount(1);
  await expectNotebookFocused(lab);

  await pick(page, 'Preview as Document');
  const document = page.locator('.jp-nbscribe-preview');
  const end = document.frameLocator('iframe').getByText('The end');
  await expect(end).toBeAttached();
  await expect(end).not.toBeInViewport();
  await expect(document).toBeFocused();
  await auditBothThemes(lab, 'the preview as a document');
  await keyboard.press('Tab');
  await keyboard.press('End');
  await expect(end).toBeInViewport();
  await lab.open({ kernel: false });

  await lab.start('nbscribe:review-trust');
  await expect(lab.dialog).toContainText('This notebook is trusted');
  expect(await fetched()).toEqual(lazy);
});

test('values, captions, conflicts and banners work by keyboard and pass axe', async ({
  lab,
  page
}) => {
  const { keyboard } = page;
  await lab.create(
    [
      md('Stored << 1 + 1 >>, never run << 2 + 2 >>.', {
        '<< 1 + 1 >>': stored('2')
      }),
      code('#| label: fig-a\n#| fig-cap: Sales of << n >>\nn = 7'),
      md('Current << n >>, failed << n / 0 >>. See @fig-a and @fig-gone.'),
      code('m = 1'),
      md('Outdated << m >>.'),
      code('side = "base"  # Which'),
      md('Waiting << -n >>.')
    ],
    { metadata: SCRUBBED }
  );
  for (const index of [1, 2, 3, 4]) {
    await lab.run(index);
  }
  await lab.save();
  await setSource(lab, 3, 'm = 2');
  await setSource(lab, 5, 'side = "mine"  # Which');
  editFile(lab.file(), cells => {
    cells[5].source = 'side = "theirs"  # Which';
    cells.push({ ...md('Blocked << m + 1 >>.'), id: 'new' });
  });
  await expect(banner(lab, 'changed on disk')).toBeVisible();
  await expect(banner(lab, '1 conflict')).toBeVisible();
  await expect(banner(lab, 'came from elsewhere')).toBeVisible();
  await expect(statusOf(lab)).toContainText('Unsaved');
  await lab.inPanel(({ sessionContext }) => {
    sessionContext.session!.kernel!.requestExecute({
      code: 'import time; time.sleep(600)',
      silent: true
    });
  });
  await lab.select(6);
  await lab.start('notebook:run-cell');
  const states = [
    'cached',
    'unevaluated',
    'fresh',
    'fresh',
    'error',
    'stale',
    'pending',
    'blocked'
  ];
  await lab.expectStates(...states);
  await expect(lab.panel.locator('.jp-nbscribe-caption')).toHaveText(
    'Figure 1: Sales of 7'
  );

  const count = lab.panel.locator('.jp-nbscribe-staleCount');
  await lab.values.last().focus();
  await tabTo(button(count, '1 outdated result'));
  await keyboard.press('Enter');
  await expect(lab.values.nth(5)).toBeFocused();
  await expect(page.getByRole('tooltip')).toContainText('Outdated');
  await auditBothThemes(lab, 'an outdated value');
  await tabTo(lab.values.nth(4), 'Shift+Tab');
  await expect(page.getByRole('tooltip')).toContainText('ZeroDivisionError');
  await auditBothThemes(lab, 'a failed value');
  await keyboard.press('Escape');
  await expect(page.getByRole('tooltip')).toBeHidden();

  const conflicts = banner(lab, 'conflict');
  await tabTo(button(conflicts, 'Next'), 'Shift+Tab');
  await keyboard.press('Enter');
  await tabTo(button(conflicts, 'Keep Mine'));
  await keyboard.press('Enter');
  await expect(conflicts).toContainText('All conflicts are resolved');
  await expectNotebookFocused(lab);

  await setSource(lab, 3, 'm = "draft"');
  await expect.poll(() => draftsIn(lab)).toContain('draft\\"');
  page.on('dialog', dialog => dialog.accept());
  await page.reload();
  await lab.open({ kernel: false });
  const draft = banner(lab, 'unsaved edits');
  await expect(draft).toBeVisible();
  await lab.edit(0);
  await expect(
    lab.cell(0).locator('.jp-nbscribe-expression').first()
  ).toBeVisible();
  await auditBothThemes(lab, 'a draft, and expressions in the editor');
  await keyboard.press('Escape');
  await tabTo(button(draft, 'Dismiss'), 'Shift+Tab');
  await keyboard.press('Enter');
  await expect(draft).toBeHidden();
  await expectNotebookFocused(lab);
});

test('dialogs work by keyboard and pass axe', async ({ lab, page }) => {
  const { keyboard } = page;
  const many = (text: (n: number) => string) =>
    [...Array(40).keys()].map(text).join(' ');
  for (const name of ['gone.ipynb', 'broken.ipynb']) {
    await createWithHistory(lab, [code('a')], { name });
    await lab.close();
  }
  await lab.stopListing();
  fs.rmSync(lab.file('gone.ipynb'));
  lab.write('', 'broken.ipynb');
  lab.write(notebook([]), 'report.frozen.ipynb');
  await createWithHistory(
    lab,
    [
      md(
        many(n => `<< a${n} >> {eval}\`b${n}\``),
        { '<< a0 >>': stored({ 'text/html': '<b>1</b>' }) }
      ),
      code('show()', [html('<b>bold</b>')])
    ],
    { trusted: false, metadata: SCRUBBED }
  );

  const shown = async (title: string) => {
    await expect(lab.dialog.locator('.jp-Dialog-header')).toContainText(title);
    await expect(lab.dialog.locator(':focus')).toBeVisible();
    await audit(lab, title);
  };
  const press = async (name: string) => {
    await tabTo(button(lab.dialog, name));
    await keyboard.press('Enter');
  };
  const leave = async () => {
    await keyboard.press('Escape');
    await expect(lab.dialog).toBeHidden();
  };
  const scroll = async () => {
    const body = lab.dialog.locator('.jp-Dialog-body');
    await tabTo(body);
    await keyboard.press('End');
    await expect(body.locator('li, tr').last()).toBeInViewport();
  };
  // The test answers in the server's place, so that the progress stays in sight till then.
  const requests: Route[] = [];
  await page.route('**/nbscribe/report/**', route => void requests.push(route));
  const answer = async (report: object) => {
    await expect.poll(() => requests.length).toBe(1);
    await requests.pop()!.fulfill({ body: `${JSON.stringify(report)}\n` });
  };
  const choose = () => tabTo(lab.dialog.getByRole('combobox'));
  const dialogs: [string, string, (() => Promise<void>)?, object?][] = [
    ['nbscribe:review-trust', 'Trust this notebook?', scroll],
    ['nbscribe:import-expressions', 'Convert 40 expressions?', scroll],
    [
      'nbscribe:create-checkpoint',
      'Create Checkpoint',
      undefined,
      { ask: true }
    ],
    ['nbscribe:set-autosave-interval', 'Autosave Interval'],
    ['nbscribe:delete-version', 'Delete Version'],
    ['nbscribe:erase-history', 'Erase History'],
    ['nbscribe:purge-kept-outputs', 'Purge Kept Outputs?'],
    ['docmanager:restore-checkpoint', 'Revert Notebook', choose],
    [
      'nbscribe:recover-deleted-notebook',
      'Recover Deleted Notebook',
      choose,
      { folder: lab.folder }
    ],
    [
      'notebook:export-to-format',
      'Results Are Not Up to Date',
      async () => {
        await press('Export Anyway');
        await shown('Export as HTML');
      },
      { format: 'html' }
    ],
    [
      'nbscribe:freeze',
      'Results Are Not Up to Date',
      async () => {
        await scroll();
        await press('Save Anyway');
        await shown('Replace report.frozen.ipynb?');
      }
    ],
    [
      'nbscribe:export-report',
      'Export Report',
      async () => {
        await choose();
        await press('Export');
        await expect(lab.dialog).toContainText('Not Up to Date');
        await press('Export a Draft');
        await shown('Exporting the Report');
        await answer({ error: 'Failed', problems: ['A figure is missing.'] });
        await shown('The Report Is Not Ready');
        await press('Export a Draft');
        await answer({ content: '', problems: ['A figure is missing.'] });
        await shown('Exported with Warnings');
      }
    ],
    [
      'nbscribe:erase-outputs',
      'Erase Outputs Everywhere?',
      async () => {
        await press('Erase Outputs');
        await shown('Outputs Erased');
      },
      { path: lab.path('gone.ipynb') }
    ],
    [
      'docmanager:open',
      'Cannot Open broken.ipynb',
      choose,
      { path: lab.path('broken.ipynb') }
    ]
  ];
  const visitAll = async () => {
    await lab.open({ kernel: false });
    await lab.command('nbscribe:show-history');
    await panelOf(lab).getByRole('option').first().click();
    for (const [command, title, operate, args] of dialogs) {
      await lab.start(command, args);
      await shown(title);
      await operate?.();
      await leave();
    }
    editFile(lab.file(), cells => cells.push(md(`Cell ${cells.length}`)));
    await button(banner(lab, 'changed on disk'), 'Undo').press('Enter');
    await button(banner(lab, 'Autosave is paused'), 'Reload').press('Enter');
    await shown('Reload from Disk?');
    await press('Reload');
  };
  await visitAll();
  await switchTheme(lab);
  await visitAll();
});
