import { code, expect, md, PIXEL, stored, test } from './support/fixtures';

const IMAGE = { 'dot.png': { 'image/png': PIXEL } };

test('the file is valid, exports, and is unchanged by the same values again', async ({
  lab,
  server
}) => {
  await lab.create([
    code('from IPython.display import JSON\ndef fail(): 1 / 0'),
    md(
      "<< 1.23 >> << JSON({'a': 1.0}) >> << fail() >> << 3 / 4 >> ![](attachment:dot.png)",
      IMAGE
    )
  ]);
  await lab.runAll();
  await lab.save();
  const saved = lab.text();
  expect(lab.read().cells[1].attachments).toMatchObject({
    ...IMAGE,
    '<< 1.23 >>': { ...stored(''), 'text/plain': ['1.23'] }
  });

  await lab.command('nbscribe:refresh-values');
  await lab.expectStates('fresh', 'fresh', 'error', 'fresh');
  expect(await lab.isDirty()).toBe(false);
  await lab.inPanel(panel => panel.sessionContext.restartKernel());
  await lab.runAll();
  await lab.save();
  expect(lab.text()).toBe(saved);

  // The exporters' own classes, with no configuration, are nbconvert as it is without nbscribe.
  const script = `
import sys, nbconvert, nbformat
notebook = nbformat.read(sys.argv[1], 4)
nbformat.validate(notebook)
for exporter in nbconvert.MarkdownExporter, nbconvert.HTMLExporter, nbconvert.LatexExporter:
    print("1.23" in exporter().from_notebook_node(notebook)[0])`;
  expect(server.run('-c', script, lab.file()).split(/\s+/, 3)).toEqual([
    'True',
    'True',
    'True'
  ]);
});

test('values survive split, merge, move, copy and paste, and show in a second view', async ({
  lab,
  page
}) => {
  await lab.create([md('<< 1 >>\n\n<< 2 >>'), md('<< 3 >>')]);
  await lab.runAll();
  const expectValues = async (...texts: string[]) => {
    await lab.inPanel(({ content }) => {
      content.mode = 'command';
      content.widgets.forEach(cell => Object.assign(cell, { rendered: true }));
    });
    await expect(lab.values).toHaveText(texts);
  };

  await lab.edit(0, '<< 1 >>'.length);
  await lab.command('notebook:split-cell-at-cursor');
  await lab.save();
  await expectValues('1', '2', '3');
  await lab.select(1);
  await lab.command('notebook:merge-cell-below');
  await expectValues('1', '2', '3');
  await lab.command('notebook:move-cell-up');
  await expectValues('2', '3', '1');
  await lab.expectStates('fresh', 'fresh', 'fresh');
  await lab.command('notebook:copy-cell');
  await lab.command('notebook:paste-cell-below');
  await expectValues('2', '3', '2', '3', '1');
  await lab.save();
  expect(lab.read().cells.map(cell => Object.keys(cell.attachments))).toEqual([
    ['<< 2 >>', '<< 3 >>'],
    ['<< 2 >>', '<< 3 >>'],
    ['<< 1 >>']
  ]);

  await lab.command('docmanager:clone');
  const everywhere = page.locator('.jp-nbscribe-value');
  await expect(everywhere).toHaveText([...'2323123231']);
  await lab.command('notebook:clear-all-cell-outputs');
  await expect(
    everywhere.and(page.locator('[data-state="unevaluated"]'))
  ).toHaveCount(10);
});

test('clearing outputs clears values and leaves images', async ({ lab }) => {
  await lab.create([
    md('<< 1 >> ![](attachment:dot.png)', IMAGE),
    md('<< 2 >>')
  ]);
  await lab.runAll();
  await lab.select(1);
  await lab.command('notebook:clear-cell-output');
  await lab.expectStates('fresh', 'unevaluated');
  await lab.start('kernelmenu:restart-and-clear');
  await lab.answer('Restart');
  await lab.expectStates('unevaluated', 'unevaluated');
  await lab.save();
  expect(lab.read().cells.map(cell => cell.attachments)).toEqual([
    IMAGE,
    undefined
  ]);
});

test('values and options that are damaged or from a newer version open, and stay', async ({
  lab
}) => {
  const attachments = {
    '<< a >>': {
      'text/plain': ['1'],
      'application/vnd.nbscribe.value+json': { version: 99, new: [1] }
    },
    '<< b >>': { 'application/vnd.nbscribe.value+json': [null] },
    '<< c >>': { 'text/plain': ['no value'] }
  };
  const metadata = { nbscribe: { version: 99, live: { new: 1 } } };
  await lab.create([md('<< a >> << b >> << c >>', attachments)], {
    metadata,
    kernel: false
  });
  await lab.expectStates('unevaluated', 'unevaluated', 'unevaluated');
  await lab.start('nbscribe:toggle-live-values');
  await expect(lab.dialog).toContainText('newer nbscribe');
  await lab.answer('Close');
  await lab.type(0, '.');
  await lab.save();
  expect(lab.read()).toMatchObject({ metadata, cells: [{ attachments }] });
});
