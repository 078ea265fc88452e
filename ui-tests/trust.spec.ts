import fs from 'node:fs';
import { code, expect, md, notebook, stored, test } from './support/fixtures';
import { draftsIn, holdNextSave } from './support/history';
import type { Lab } from './support/lab';

const MARK = '<< globals().update(marker=1) >>';
const script = (name: string) =>
  `<b>bold</b><script>window.${name} = 1</script>`;
const STRANGER = [
  md(`Total: ${MARK}`, {
    [MARK]: stored({ 'text/html': script('fromValue') })
  }),
  code('ran = 1')
];

const expectNotRun = async (lab: Lab) =>
  expect(await lab.python("'marker' in dir()")).toBe('False');
const pageMarks = (lab: Lab) =>
  lab.page.evaluate(() =>
    Object.keys(window)
      .filter(key => key.startsWith('from'))
      .sort()
  );

async function expectIndicators(lab: Lab, trusted: boolean) {
  await expect(lab.panel.locator('.jp-nbscribe-trustItem')).toHaveAttribute(
    'data-trusted',
    String(trusted)
  );
  await expect(
    lab.page.locator('#jp-main-statusbar [data-icon$="trusted"]:visible')
  ).toHaveAttribute(
    'data-icon',
    trusted ? 'ui-components:trusted' : 'ui-components:not-trusted'
  );
}

async function accept(lab: Lab) {
  await lab.start('nbscribe:review-trust');
  const signed = lab.page.waitForResponse(
    response => response.request().postData()?.includes('"hash"') ?? false
  );
  await lab.answer('Trust');
  await signed;
}

test("a stranger's expressions are blocked, and hold up no code cell", async ({
  lab,
  page
}) => {
  await lab.create([...STRANGER, code(MARK.replace('1', '2')), md('')], {
    trusted: false,
    metadata: { nbscribe: { live: true } }
  });
  await expect(lab.values).toHaveText(MARK);
  await expectIndicators(lab, false);

  await lab.select(2);
  await lab.command('notebook:change-cell-to-markdown');
  await lab.edit(0);
  await page.keyboard.press('ControlOrMeta+a');
  await page.keyboard.press('Delete');
  await page.keyboard.press('ControlOrMeta+z');
  await lab.type(0, ' and << 1 + 1 >>');
  await lab.edit(0, 0);
  await page.keyboard.type('Sub');
  await lab.inPanel(({ model }) => {
    const cell = model!.sharedModel.getCell(2);
    cell.setSource(cell.getSource().replace('2', '3'));
  });
  await lab.edit(3);
  await page.keyboard.insertText(MARK);
  await lab.runAll();
  await lab.command('nbscribe:refresh-values');
  await lab.run(1);

  await lab.expectStates('blocked', 'fresh', 'blocked', 'blocked');
  expect(await lab.python('ran')).toBe('1');
  await expectNotRun(lab);
  expect(await pageMarks(lab)).toEqual([]);
  await expect(lab.panel.locator('.jp-nbscribe-banner:visible')).toContainText(
    '3 expressions'
  );
  await expectIndicators(lab, false);
});

test('the review lists all, trusts without running, lasts, and can be revoked', async ({
  lab,
  page
}) => {
  const output = {
    output_type: 'display_data',
    metadata: {},
    data: { 'text/html': script('fromOutput') }
  };
  const hidden = [
    md('# Folded', undefined, { 'jp-MarkdownHeadingCollapsed': true }),
    md('<div hidden><< secret() >></div>')
  ];
  lab.write(notebook([...STRANGER, code('', [output]), ...hidden]));
  fs.chmodSync(lab.file(), 0o444);
  const bytes = lab.text();
  await lab.open();
  await lab.panel.getByRole('button', { name: 'Review', exact: true }).click();
  await expect(lab.dialog.locator('tr')).toHaveText([
    `Cell 1${MARK}`,
    'Cell 5<< secret() >>',
    `Cell 1${MARK}Stored as text/html`,
    'Cell 3text/html'
  ]);
  await expect(
    lab.dialog.getByRole('button', { name: 'Cancel' })
  ).toBeFocused();
  await page.keyboard.press('Enter');
  await expect(lab.dialog).toBeHidden();
  await lab.expectStates('blocked', 'blocked');

  await accept(lab);
  await expect.poll(() => pageMarks(lab)).toEqual(['fromOutput', 'fromValue']);
  await expectNotRun(lab);
  await expectIndicators(lab, true);
  await expect(lab.panel.locator('.jp-nbscribe-banner:visible')).toHaveCount(0);
  expect(lab.text()).toBe(bytes);

  await page.reload();
  await lab.open();
  await expect.poll(() => pageMarks(lab)).toEqual(['fromOutput', 'fromValue']);
  await lab.panel.locator('.jp-nbscribe-trustItem jp-button').click();
  await expect(lab.dialog).toContainText('This notebook is trusted');
  await lab.answer('Close');
  await lab.command('nbscribe:revoke-trust');
  await expectIndicators(lab, false);
  fs.chmodSync(lab.file(), 0o644);
  await lab.save();
  await lab.reopen();
  await expect(lab.values.first()).toHaveAttribute('data-state', 'blocked');
  await expectIndicators(lab, false);
});

test('after a pull only new expressions are blocked, and new values are sanitized as outputs are', async ({
  lab
}) => {
  const bundles = [
    { 'text/html': script('fromHtml') },
    { 'text/markdown': `*word* ${script('fromMarkdown')}` },
    {
      'image/svg+xml': '<svg xmlns="http://www.w3.org/2000/svg"/>',
      'text/plain': 'svg'
    },
    {
      'application/javascript': 'window.fromScript = 1',
      'text/plain': 'script'
    },
    {
      'application/vnd.jupyter.widget-view+json': { model_id: 'x' },
      'text/plain': 'widget'
    }
  ];
  const source = bundles.map((_, i) => `<< ${i} >>`).join(' ');
  await lab.create([md(source)], { kernel: false });
  await lab.close();
  const attachments = Object.fromEntries(
    bundles.map((bundle, i) => [`<< ${i} >>`, stored(bundle)])
  );
  const outputs = bundles.map(data => ({
    output_type: 'display_data',
    metadata: {},
    data
  }));
  lab.write(
    notebook([md(`${source} ${MARK}`, attachments), code('', outputs)])
  );
  await lab.open();

  await lab.expectStates(...bundles.map(() => 'cached'), 'blocked');
  const shown = ['bold', 'word bold', 'svg', 'script', 'widget'];
  await expect(lab.cell(1).locator('.jp-OutputArea-output')).toHaveText(shown);
  await expect(lab.values).toHaveText([...shown, MARK]);
  expect(await pageMarks(lab)).toEqual([]);
  await lab.runAll();
  await expect(lab.values).toHaveText([...'01234', MARK]);
});

test('my own notebook stays trusted through save, rename, Save As and duplicate', async ({
  lab,
  page
}) => {
  await lab.create([code('from IPython.display import HTML'), code('')]);
  await lab.edit(1);
  await page.keyboard.insertText(`<< HTML('${script('fromMine')}') >>`);
  await lab.command('notebook:change-cell-to-markdown');
  await lab.runAll();
  await lab.inPanel(panel => panel.context.save());
  await lab.rename('renamed.ipynb');
  await page.evaluate(
    ([from, to]) => window.jupyterapp.serviceManager.contents.copy(from, to),
    [lab.path('renamed.ipynb'), lab.folder]
  );
  await lab.type(1, ' edited');
  await lab.saveAs('other.ipynb');

  for (const name of ['renamed.ipynb', 'renamed-Copy1.ipynb', 'other.ipynb']) {
    await lab.closeAll();
    await page.evaluate(() => delete window.fromMine);
    await lab.open({ name, kernel: false });
    await lab.expectStates('cached');
    await expect.poll(() => pageMarks(lab)).toEqual(['fromMine']);
    await expectIndicators(lab, true);
  }
});

test("a stranger's stays untrusted through save, Save As, duplicate and restore", async ({
  lab,
  page
}) => {
  const flags = { trusted: true, nbscribe: { trusted: true } };
  await lab.create([{ ...STRANGER[0], metadata: flags }], {
    trusted: false,
    metadata: flags,
    kernel: false
  });
  await lab.type(0, ' edited');
  await lab.save();
  await lab.inPanel(async ({ context }) => {
    await context.restoreCheckpoint();
    await context.revert();
    await context.save();
  });
  await page.evaluate(
    ([from, to]) => window.jupyterapp.serviceManager.contents.copy(from, to),
    [lab.path(), lab.folder]
  );
  await lab.saveAs('other.ipynb');

  for (const name of ['report.ipynb', 'report-Copy1.ipynb', 'other.ipynb']) {
    await lab.closeAll();
    await lab.open({ name, kernel: false });
    await lab.expectStates('blocked');
    await expectIndicators(lab, false);
  }
  expect(await pageMarks(lab)).toEqual([]);
});

test('pasted cells are trusted only if they were where they came from', async ({
  lab
}) => {
  await lab.create([md('')], { kernel: false });
  for (const [name, trusted] of [
    ['mine.ipynb', true],
    ['theirs.ipynb', false]
  ] as const) {
    await lab.create([md(`<< '${name}' >>`)], { name, trusted, kernel: false });
    await lab.command('notebook:copy-cell');
    await lab.open({ kernel: false });
    await lab.command('notebook:paste-cell-below');
  }
  await lab.expectStates('unevaluated', 'blocked');
});

test('a plain notebook has no shield, and a held value stands apart from its expression', async ({
  lab
}) => {
  const shield = lab.panel.locator('.jp-nbscribe-trustItem jp-button');
  const printed = { output_type: 'stream', name: 'stdout', text: '1' };
  const options = { trusted: false, kernel: false };
  await lab.create([md('Words'), code('a'), code('b', [printed])], options);
  await expect(lab.panel.locator('.jp-nbscribe-trustItem')).toHaveAttribute(
    'data-trusted',
    'false'
  );
  await expect(shield).toHaveCount(0);
  await lab.close();

  await lab.create([md('<< n >>', { '<< n >>': stored('3') })], options);
  await shield.click();
  await expect(lab.dialog.locator('td').last()).toHaveText(
    '<< n >>\nValue: 3',
    { useInnerText: true }
  );
});

test("`jupyter trust` and JupyterLab's Trust Notebook trust expressions too", async ({
  lab,
  server
}) => {
  lab.write(notebook(STRANGER), 'signed.ipynb');
  server.run('-m', 'jupyter', 'trust', lab.file('signed.ipynb'));
  await lab.open({ name: 'signed.ipynb', kernel: false });
  await lab.expectStates('cached');

  await lab.create([md('<< 1 >>')], { trusted: false, kernel: false });
  await lab.start('notebook:trust');
  await lab.answer('Cancel');
  await expect(lab.dialog).toBeHidden();
  await lab.expectStates('blocked');
  const save = await holdNextSave(lab);
  await lab.start('notebook:trust');
  await lab.answer('Trust');
  // The answer must outlast a slow save, during which what is held back is counted again.
  const release = await save.arrived;
  await lab.inPanel(({ model }) => model!.setMetadata('title', 'Slow'));
  await expect.poll(() => draftsIn(lab)).toContain('Slow');
  const recorded = lab.page.waitForResponse(/nbscribe\/trust\//);
  release();
  await recorded;
  await lab.reopen({ kernel: false });
  await lab.expectStates('unevaluated');
});
