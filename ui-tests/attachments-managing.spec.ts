import crypto from 'node:crypto';
import fs from 'node:fs';
import {
  base64,
  choose,
  downloaded,
  drop,
  editMenu,
  create,
  expectImages,
  image,
  pasteImage,
  png,
  row,
  saved,
  sources
} from './support/attachments';
import { code, expect, md, stored, test } from './support/fixtures';

test('the panel lists, renames, copies, downloads and deletes', async ({
  lab,
  page
}) => {
  const source =
    '![a.png](attachment:a.png) << x >> <img src="attachment:a.png">';
  const table = { 'text/csv': base64('n\n'.repeat(600)) };
  await create(lab, [
    md(source, { 'a.png': image(40), '<< x >>': stored('42') }),
    md('See [the table](attachment:t.csv).', { 't.csv': table })
  ]);
  const original = await saved(lab);
  await lab.command('nbscribe:show-attachments');
  const panel = page.locator('#nbscribe-attachments');
  const names = panel.locator('.jp-nbscribe-attachment-name');
  const button = (name: string, action: string) =>
    row(page, name).getByRole('button', { name: action });
  await expect(names).toHaveText(['t.csv', 'a.png', '<< x >>']);
  await expect(row(page, 't.csv')).toContainText('1.2 kB · text/csv');
  await expect(
    row(page, '<< x >>').locator('.jp-nbscribe-attachment-details')
  ).toHaveText('42');
  await expect(row(page, 'a.png').locator('img')).toHaveJSProperty(
    'naturalWidth',
    40
  );
  await expect(button('<< x >>', 'Rename')).toHaveCount(0);
  await panel.getByText('Active Cell').click();
  await expect(names).toHaveText(['a.png', '<< x >>']);
  await lab.select(1);
  await expect(names).toHaveText(['t.csv']);
  await panel.getByText('Notebook').click();

  expect(await downloaded(button('a.png', 'Download'))).toEqual([
    'a.png',
    png(40)
  ]);
  expect(await downloaded(button('<< x >>', 'Download'))).toEqual([
    'x.txt',
    base64('42')
  ]);

  const rename = async (name: string) => {
    await button('a.png', 'Rename').click();
    await lab.dialog.locator('input').fill(name);
    await lab.answer('Rename');
  };
  await rename('../a.png');
  await expect(lab.dialog).toContainText('is not a file name');
  await page.keyboard.press('Escape');
  await rename('mön (1).png');
  const key = 'm%C3%B6n%20%281%29.png';
  await expect
    .poll(async () => (await sources(lab))[0])
    .toBe(
      `![mön (1).png](attachment:${key}) << x >> <img src="attachment:${key}">`
    );
  await expectImages(lab.cell(0), 40, 40);
  expect((await saved(lab))[0][key]).toEqual(image(40));
  // Either undo takes it back, and the other then has nothing to do.
  await lab.command('notebook:undo-cell-action');
  await lab.command('notebook:redo-cell-action');
  await lab.edit(0);
  await page.keyboard.press('ControlOrMeta+z');
  expect((await sources(lab))[0]).toContain(
    `![mön (1).png](attachment:${key})`
  );
  await lab.command('notebook:undo-cell-action');
  expect((await sources(lab))[0]).toBe(source);
  expect(await saved(lab)).toEqual(original);

  await button('a.png', 'Copy to Another Cell').click();
  await lab.answer('Copy');
  await expectImages(lab.cell(1), 40);
  expect((await saved(lab))[1]['a.png']).toEqual(image(40));
  await lab.edit(1);
  await page.keyboard.press('ControlOrMeta+z');
  expect(await saved(lab)).toEqual(original);

  await page.keyboard.press('Escape');
  for (const name of ['t.csv', 'a.png', '<< x >>']) {
    await button(name, 'Delete').click();
    await expect(row(page, name)).toHaveCount(0);
  }
  await expect(panel).toContainText('This notebook has no attachments.');
  expect(await sources(lab)).toEqual([' << x >> ', 'See the table.']);
  for (let i = 0; i < 3; i++) {
    await page.keyboard.press('z');
  }
  await expect(names).toHaveCount(3);
  expect(await saved(lab)).toEqual(original);
});

test('the Edit menu inserts, attaches, cuts, copies and pastes', async ({
  lab,
  page
}) => {
  await create(lab, [md('before after'), code('1')]);
  const file = (name: string, mimeType: string, content: string) => ({
    name,
    mimeType,
    buffer: Buffer.from(content, 'base64')
  });
  await lab.edit(0, 7);
  await choose(page, 'Insert Image…', [file('a.png', 'image/png', png(10))]);
  await expect
    .poll(() => sources(lab))
    .toEqual(['before ![a.png](attachment:a.png)after', '1']);

  await lab.select(1);
  const script = base64('<script>opener.hacked = top.hacked = true</script>');
  const name = '<< x >> [$1$] *a*.html';
  await choose(page, 'Attach File…', [
    file(name, 'text/html', script),
    file('a.png', 'image/png', png(20)),
    file('empty', '', '')
  ]);
  await expect.poll(async () => (await sources(lab)).length).toBe(3);
  await lab.save();
  await lab.reopen({ kernel: false });
  const links = lab.cell(2).locator('.jp-MarkdownOutput a');
  await expect(links).toHaveText([name, 'empty']);
  await expect(lab.values).toHaveCount(0);
  expect((await downloaded(links.first()))[1]).toBe(script);
  expect(await downloaded(links.last())).toEqual(['empty', '']);
  await expect(links.first()).toHaveAttribute('href', /^#/);
  expect(page.context().pages()).toHaveLength(1);

  await lab.select(0);
  await editMenu(page, 'Cut Cell Attachments');
  await lab.select(2);
  await editMenu(page, 'Paste Cell Attachments');
  await expectImages(lab.cell(2), 20, 10);
  const [first, , last] = await saved(lab);
  expect(first).toEqual({});
  expect(last).toMatchObject({ 'a.png': image(20), 'a-2.png': image(10) });
  await editMenu(page, 'Copy Cell Attachments');
  await lab.select(0);
  await editMenu(page, 'Paste Cell Attachments');
  expect(await saved(lab)).toEqual([last, {}, last]);

  for (const format of ['markdown', 'html']) {
    lab.server.run('-m', 'nbconvert', '--to', format, lab.file());
  }
  expect(lab.text('report_files/a-2.png')).toContain('PNG');
});

test('pasted and dropped files are attached, and large ones warned of or refused', async ({
  lab,
  page
}) => {
  await create(lab, [md('one '), md('two')]);
  await lab.edit(0);
  await pasteImage(page, 12);
  await expect(lab.cell(0)).toContainText('attachment:');
  await page.evaluate(async () => {
    // Progress may be gone before it can be looked at.
    window.toasts = new Set();
    new MutationObserver(() =>
      document
        .querySelectorAll('.jp-toast-message')
        .forEach(node => window.toasts.add(node.textContent))
    ).observe(document.body, { childList: true, subtree: true });
  });
  await pasteImage(page, 900, true);
  await expect(
    page.getByText(/image.png adds .* MB to the notebook/)
  ).toBeVisible();
  await lab.command('notebook:render-all-markdown');
  await expectImages(lab.cell(0), 12, 900);

  const photo = png(30, crypto.randomBytes(2_100_000));
  fs.writeFileSync(lab.file('photo.png'), Buffer.from(photo, 'base64'));
  await lab.command('filebrowser:refresh');
  await page.locator('.jp-DirListing-item', { hasText: 'photo.png' }).hover();
  await page.mouse.down();
  await page.mouse.move(400, 300, { steps: 3 });
  const { x, y } = (await lab.cell(0).boundingBox())!;
  await page.mouse.move(x + 200, y + 100, { steps: 3 });
  await page.mouse.up();
  await expect(page.getByText(/photo.png adds 2.8 MB/)).toBeVisible();
  await expectImages(lab.cell(0), 12, 900, 30);

  const large = crypto.randomBytes(20_000_000);
  lab.write('a,b\n1,2\n', 'my data.csv');
  fs.writeFileSync(lab.file('large.bin'), large);
  fs.writeFileSync(lab.file('huge.bin'), Buffer.alloc(25_000_001));
  await lab.cell(1).scrollIntoViewIfNeeded();
  await drop(
    lab.cell(1).locator('p'),
    ...['my data.csv', 'huge.bin', 'large.bin'].map(name => lab.file(name))
  );
  await expect(lab.dialog).toContainText(
    /"huge.bin" is too large.*limit is 25 MB/
  );
  await page.keyboard.press('Escape');
  expect(await page.evaluate(() => [...window.toasts])).toContain(
    'Attaching large.bin (20 MB)…'
  );
  const [first, second] = await saved(lab);
  expect(Object.keys(first)).toHaveLength(3);
  expect(Object.keys(second)).toEqual(['large.bin', 'my%20data.csv']);
  expect(second['my%20data.csv']).toEqual({
    'text/csv': [base64('a,b\n1,2\n')]
  });
  expect(
    large.equals(Buffer.from(Object.values(second['large.bin'])[0], 'base64'))
  ).toBe(true);
});

test('typing "attachment:" completes names', async ({ lab, page }) => {
  await create(lab, [
    md('![](attachment:plot.png)', { 'plot.png': image(10) }),
    md('![](attachment:photo.png)\n', { 'photo.png': image(20) })
  ]);
  const items = page.locator('.jp-Completer-item:visible');
  await lab.type(1, '![](attachment:');
  await expect(items).toHaveText([/photo.png/, /plot.png/]);
  await page.keyboard.type('plo');
  await expect(items).toHaveText([/plot.png/]);
  await page.keyboard.press('Enter');
  await page.keyboard.press('End');
  await page.keyboard.type(') ![](attachment:pho');
  await expect(items).toHaveText([/photo.png/]);
  await page.keyboard.press('Escape');
  await expect(items).toHaveCount(0);
  await lab.edit(1);
  await page.keyboard.press('Tab');
  await expect(items).toHaveText([/photo.png/]);
  await page.keyboard.press('Enter');
  await page.keyboard.type(')');
  await lab.command('notebook:render-all-markdown');
  await expectImages(lab.cell(1), 20, 10, 20);
  expect((await saved(lab))[1]['plot.png']).toEqual(image(10));
});

test("no edit of attachments approves a stranger's expression", async ({
  lab,
  page
}) => {
  await create(
    lab,
    [
      md('<![](attachment:a.png)< 6 * 7 >>', { 'a.png': image(10) }),
      md('<< 1 + 1 >>')
    ],
    false
  );
  await lab.command('nbscribe:show-attachments');
  await row(page, 'a.png').getByRole('button', { name: 'Delete' }).click();
  expect((await sources(lab))[0]).toBe('<< 6 * 7 >>');
  await lab.expectStates('blocked', 'blocked');
  await lab.command('notebook:undo-cell-action');
  expect((await sources(lab))[0]).toContain('attachment:');
  await lab.expectStates('blocked');
  await lab.command('notebook:redo-cell-action');
  await lab.expectStates('blocked', 'blocked');
});
