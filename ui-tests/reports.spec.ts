import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import {
  code,
  expect,
  md,
  notebook,
  PIXEL,
  stored,
  test
} from './support/fixtures';

const rest = (source: string) => ({
  cell_type: 'raw',
  source,
  metadata: { raw_mimetype: 'text/restructuredtext' }
});

test('a headless run stores the same bytes as the browser', async ({
  lab,
  server
}) => {
  const cells = [
    code('from IPython.display import *\nimport pandas as pd\na = 1'),
    md(
      [
        '<< a / 3:.2f >> << "é\\n😀" >> << 1 / 0 >>',
        '<< pd.DataFrame({"x": [1.0]}) >>',
        '<< JSON({"n": [1.0, 1e-7, 1e21, 2 ** 53 + 1]}) >>',
        `<< Image(__import__("base64").b64decode("${PIXEL}"), width=2.0) >>`,
        '<< display(HTML("<b>1</b>"), Math("x")) >>'
      ].join('\n\n')
    ),
    code('a = 2; a'),
    md('<< a >>')
  ];
  await lab.create(cells);
  await lab.runAll();
  await expect(lab.values.last()).toHaveText('2');
  await lab.save();
  lab.write(notebook(cells, lab.read().metadata), 'headless.ipynb');
  await promisify(execFile)(
    server.python,
    [
      ...['-m', 'nbscribe.launcher', 'execute', '--allow-errors'],
      lab.file('headless.ipynb')
    ],
    { env: server.env }
  );
  expect(Object.keys(lab.read().cells[1].attachments)).toHaveLength(7);
  expect(lab.text('headless.ipynb')).toBe(lab.text());
});

test('the Export menu and a frozen copy show the values', async ({
  lab,
  page
}) => {
  const values = {
    '<< a >>': stored('*42*'),
    '<< p >>': stored({ 'image/png': PIXEL })
  };
  await lab.create([md('Total << a >> << p >> << b >>', values)], {
    kernel: false
  });
  const original = lab.text();

  const download = page.waitForEvent('download');
  await lab.start('notebook:export-to-format', { format: 'slides' });
  await lab.answer('Export Anyway');
  const chunks = await (await (await download).createReadStream()).toArray();
  expect(Buffer.concat(chunks).toString()).toContain('Total *42* <img');

  await lab.start('nbscribe:freeze');
  await expect(lab.dialog).toContainText('<< b >>: Not evaluated yet');
  await lab.answer('Save Anyway');
  await page.getByRole('button', { name: 'Open', exact: true }).waitFor();
  await lab.start('nbscribe:freeze');
  await lab.answer('Save Anyway');
  await expect(lab.dialog).toContainText('Replace report.frozen.ipynb?');
  await lab.answer('Cancel');
  expect(lab.text()).toBe(original);

  await lab.open({ name: 'report.frozen.ipynb', kernel: false });
  const text = lab.cell(0).locator('.jp-RenderedMarkdown');
  await expect(text).toHaveText('Total *42* << b >>');
  await expect(text.locator('img')).toHaveJSProperty('naturalWidth', 1);
  await expect(lab.values).toHaveCount(0);
});

test('an import is listed first, arrives untrusted, and is undone in one step', async ({
  lab
}) => {
  const html = '<b onclick="run()">bold</b>';
  const result = { status: 'ok', data: { 'text/plain': "'two'" } };
  await lab.create(
    [
      md('{{ a }} and $\\frac{{a}}{b}$', undefined, {
        variables: { ' a ': html }
      }),
      md('The user already trusts << a >>'),
      md('{eval}`b`', undefined, {
        user_expressions: [{ expression: 'b', result }]
      })
    ],
    { kernel: false }
  );
  const cells = () =>
    lab.inPanel(panel => panel.context.model.sharedModel.toJSON().cells);
  const before = await cells();

  await lab.start('nbscribe:import-expressions');
  await expect(lab.dialog.locator('tbody tr')).toHaveText([
    '1{{ a }}<< a >>Kept',
    '3{eval}`b`<< b >>Kept'
  ]);
  expect(await cells()).toEqual(before);
  await lab.answer('Convert');
  await lab.expectStates('cached', 'unevaluated', 'blocked');
  await expect(lab.values.first()).toHaveText('bold');
  await expect(lab.values.locator('b')).not.toHaveAttribute('onclick');
  expect((await cells())[0]).toMatchObject({
    id: 'cell-0',
    source: '<< a >> and $\\frac{{a}}{b}$'
  });

  await lab.command('notebook:undo-cell-action');
  await expect.poll(cells).toEqual(before);
  await lab.command('notebook:redo-cell-action');
  await lab.expectStates('cached', 'unevaluated', 'blocked');
  await lab.start('nbscribe:review-trust');
  await lab.answer('Trust');
  await expect(lab.values.last()).toHaveText('two');
  await lab.start('nbscribe:import-expressions');
  await expect(lab.dialog).toContainText('Nothing to Convert');
});

test('the preview joins reST cells, shows values and runs no script', async ({
  lab,
  page
}) => {
  const image = '<img src="data:," onerror="document.body.remove()">';
  await lab.create(
    [
      md('# Total << a >>\n\n<< h >> << gone >>', {
        '<< a >>': stored('42'),
        '<< h >>': stored({ 'text/html': image })
      }),
      rest('See :ref:`end`.'),
      md('filler\n\n'.repeat(60)),
      rest('.. _end:\n\nLast Part\n*********')
    ],
    { kernel: false, trusted: false }
  );
  await lab.command('nbscribe:preview-document');
  const preview = page.locator('.jp-nbscribe-preview');
  const frame = preview.frameLocator('iframe');
  await expect(frame.locator('h1')).toHaveText('Total 42');
  await expect(frame.locator('img')).toHaveJSProperty('complete', true);
  await expect(preview.locator('summary')).toHaveText('1 warning');
  expect(await frame.locator('body').evaluate(() => window.origin)).toBe(
    'null'
  );
  await expect(frame.locator('h2')).not.toBeInViewport();
  await frame.getByRole('link', { name: 'Last Part' }).click();
  await expect(frame.locator('h2')).toBeInViewport();

  await lab.open({ kernel: false });
  await lab.inPanel(panel =>
    panel.context.model.cells.get(0).sharedModel.setSource('# Unsaved')
  );
  await page
    .getByRole('button', { name: 'Show the notebook as it is' })
    .click();
  await expect(frame.locator('h1')).toHaveText('Unsaved');
  await expect(preview.locator('summary')).toBeHidden();

  await lab.open({ kernel: false });
  await lab.close();
  await expect(preview).toHaveCount(0);
});
