import {
  create,
  expectImages,
  image,
  saved,
  sources
} from './support/attachments';
import { code, expect, md, stored, test } from './support/fixtures';

const link = (key: string) => `![](attachment:${key})`;

test('a split and its undoing keep the image of each half', async ({ lab }) => {
  const [a, b] = [image(10), image(20)];
  const source = `${link('a.png')}\n\n${link('b.png')}`;
  await create(lab, [md(source, { 'a.png': a, 'b.png': b })]);
  await lab.edit(0, link('a.png').length);
  await lab.page.keyboard.press('Control+Shift+Minus');
  await lab.command('notebook:render-all-markdown');
  await expectImages(lab.cell(0), 10);
  await expectImages(lab.cell(1), 20);
  expect(await saved(lab)).toEqual([{ 'a.png': a }, { 'b.png': b }]);

  await lab.command('notebook:undo-cell-action');
  await lab.command('notebook:render-all-markdown');
  await expectImages(lab.cell(0), 10, 20);
  expect(await saved(lab)).toEqual([{ 'a.png': a, 'b.png': b }]);

  await lab.command('notebook:redo-cell-action');
  expect(await saved(lab)).toEqual([{ 'a.png': a }, { 'b.png': b }]);
});

test('a merge keeps different images of one name, and values', async ({
  lab
}) => {
  const cell = (width: number) =>
    md(`${link('image.png')} << v${width} >>`, {
      'image.png': image(width),
      [`<< v${width} >>`]: stored(`${width}`)
    });
  await create(lab, [cell(10), cell(20), cell(30), code('')]);
  const original = await saved(lab);
  await lab.select(0);
  await lab.command('notebook:merge-cell-below');
  await lab.command('notebook:render-all-markdown');
  await expectImages(lab.cell(0), 10, 20);
  expect((await saved(lab))[0]).toMatchObject({
    'image.png': image(10),
    'image-2.png': image(20),
    '<< v20 >>': { 'text/plain': ['20'] }
  });
  await lab.command('notebook:undo-cell-action');
  expect(await saved(lab)).toEqual(original);

  // Into a code cell, which was edited since it was loaded.
  await lab.type(3, 'text');
  await lab.page.keyboard.press('Escape');
  await lab.inPanel(({ content }) => {
    content.activeCellIndex = 3;
    content.widgets.forEach(cell => content.select(cell));
  });
  await lab.command('notebook:merge-cells');
  await lab.command('notebook:change-cell-to-markdown');
  await lab.command('notebook:render-all-markdown');
  await expectImages(lab.cell(0), 10, 20, 30);
  expect(await saved(lab)).toMatchObject([
    {
      'image.png': image(10),
      'image-2.png': image(20),
      'image-3.png': image(30)
    }
  ]);
});

test('images outlive a change of type, an undo after a save, and a cut', async ({
  lab,
  page
}) => {
  await create(lab, [
    md(`<< x >>\n${link('a.png')}`, {
      'a.png': image(10),
      '<< x >>': stored('1')
    }),
    md(`${link('a.png')} `, { 'a.png': image(20) }),
    md(`Broken: ${link('a.png')}`)
  ]);
  const original = await saved(lab);
  expect(original[2]).toEqual({});
  await lab.select(0);
  await lab.command('notebook:change-cell-to-code');
  await lab.save();
  await expect(page.getByText('Cell 1 is a code cell, so its')).toBeVisible();
  await lab.command('notebook:change-cell-to-markdown');
  await lab.command('notebook:render-all-markdown');
  await expectImages(lab.cell(0), 10);
  expect(await saved(lab)).toEqual(original);

  await lab.edit(0);
  await page.keyboard.press('Shift+Home');
  await page.keyboard.press('Backspace');
  expect(Object.keys((await saved(lab))[0])).toEqual(['<< x >>']);
  await lab.edit(0);
  await page.keyboard.press('ControlOrMeta+z');
  await lab.command('notebook:render-all-markdown');
  await expectImages(lab.cell(0), 10);
  expect(await saved(lab)).toEqual(original);

  await lab.edit(0);
  await page.keyboard.press('Shift+Home');
  await page.keyboard.press('ControlOrMeta+x');
  await lab.save();
  await lab.edit(1);
  await page.keyboard.press('ControlOrMeta+v');
  await expect
    .poll(() => sources(lab))
    .toContain(`${link('a.png')} ${link('a-2.png')}`);
  await lab.command('notebook:render-all-markdown');
  await expectImages(lab.cell(1), 20, 10);
  expect((await saved(lab)).slice(1)).toEqual([
    { 'a.png': image(20), 'a-2.png': image(10) },
    {}
  ]);
});

test('images outlive a change of type that changes the id, as in JupyterLab 4.4', async ({
  lab
}) => {
  await create(lab, [md(link('a.png'), { 'a.png': image(10) }), code('')]);
  for (const type of ['code', 'markdown']) {
    await lab.inPanel(({ model }, cell_type) => {
      const { sharedModel } = model!;
      const source = sharedModel.getCell(0).getSource();
      sharedModel.transact(() => {
        sharedModel.deleteCell(0);
        sharedModel.insertCell(0, { cell_type, source });
      });
    }, type);
  }
  expect((await saved(lab))[0]).toEqual({ 'a.png': image(10) });
});
