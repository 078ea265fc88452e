import crypto from 'node:crypto';
import fs from 'node:fs';
import { base64, choose, editMenu, row } from './support/attachments';
import { code, expect, md, test } from './support/fixtures';

const CELLS = [
  code('import nbscribe\nprint(nbscribe.open("data.csv").read())'),
  code(
    'def compute():\n    print("computing")\n    return [1.0, 2**53 + 1, "é😀"]\n' +
      'print(nbscribe.data("numbers", compute))'
  ),
  code('print(nbscribe.data("numbers", compute)[0])')
];
const NUMBERS = "[1.0, 9007199254740993, 'é😀']";

test('embedded data replaces the disk, until it is cleared', async ({
  lab,
  page
}) => {
  const outputs = lab.page.locator('.jp-OutputArea-output');
  lab.write('a,b', 'data.csv');
  await lab.create(CELLS);
  await lab.runAll();
  await expect(outputs).toHaveText(["b'a,b'", `computing\n${NUMBERS}`, '1.0']);
  await lab.save();
  expect(lab.read().metadata.nbscribe.data['data.csv']).toEqual({
    type: 'bytes',
    content: base64('a,b')
  });
  expect(lab.read().cells.map(cell => cell.outputs.length)).toEqual([1, 1, 1]);

  lab.write(lab.text(), 'empty/copy.ipynb');
  await lab.close();
  await lab.open({ name: 'empty/copy.ipynb' });
  await lab.runAll();
  await expect(outputs).toHaveText(["b'a,b'", NUMBERS, '1.0']);

  await lab.command('nbscribe:show-attachments');
  await expect(row(page, 'numbers')).toContainText('Embedded data');
  await editMenu(page, 'Clear Embedded Data');
  await expect(row(page, 'numbers')).toHaveCount(0);
  await lab.run(1);
  await expect(outputs.nth(1)).toHaveText(`computing\n${NUMBERS}`);
  await lab.run(0);
  await expect(outputs.first()).toContainText(
    'is neither in the notebook nor in'
  );
  await page.getByRole('button', { name: 'Undo' }).click();
  await lab.run(0);
  await expect(outputs.first()).toHaveText("b'a,b'");
});

test('a new attachment is readable unsaved, after a rename and after a restart', async ({
  lab,
  page
}) => {
  const output = lab.page.locator('.jp-OutputArea-output');
  await lab.create([
    md('Data:'),
    code(
      'import hashlib, nbscribe\nprint(hashlib.sha1(nbscribe.open("my däta.bin").read()).hexdigest())'
    )
  ]);
  await lab.runAll();
  await expect(output).toContainText('Add it with Edit > Attach File');
  await lab.rename('renamed.ipynb');
  // More than the server takes in one message.
  const buffer = crypto.randomBytes(12_000_000);
  const digest = crypto.createHash('sha1').update(buffer).digest('hex');
  await lab.select(0);
  await choose(page, 'Attach File…', [
    { name: 'my däta.bin', mimeType: '', buffer }
  ]);
  await expect(lab.cell(0).locator('.jp-MarkdownOutput a')).toHaveText(
    'my däta.bin'
  );
  await lab.runAll();
  await expect(output).toHaveText(digest);

  await lab.start('notebook:restart-run-all');
  await lab.answer('Restart');
  await expect(lab.cell(1).locator('.jp-InputPrompt')).toHaveText('[1]:');
  await expect(output).toHaveText(digest);
  expect(fs.statSync(lab.file('renamed.ipynb')).size).toBeLessThan(10_000);
});
