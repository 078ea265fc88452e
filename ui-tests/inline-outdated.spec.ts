import fs from 'node:fs';
import { code, expect, md, test } from './support/fixtures';
import { setSource } from './support/history';
import type { Lab } from './support/lab';
import { count } from './support/results';

function exportStrictly(lab: Lab): string {
  return lab.server.run(
    ...['-m', 'nbconvert', '--to=markdown', '--stdout', lab.file()],
    '--InlineValuesPreprocessor.strict=True'
  );
}

test('an edit above outdates a value until it is undone or run, also after reopening', async ({
  lab,
  page
}) => {
  await lab.create([code('n = 10'), md('N is << n >>.'), code('m = 1')]);
  await lab.runAll();
  await lab.save();
  const { attachments } = lab.read().cells[1];
  lab.server.run(
    '-m',
    'nbscribe.launcher',
    'execute',
    lab.file(),
    '-o',
    lab.file('headless.ipynb')
  );
  expect(lab.read('headless.ipynb').cells[1].attachments).toEqual(attachments);

  const value = await lab.values.elementHandle();
  await lab.type(2, '0');
  await lab.type(0, '0');
  await lab.expectStates('stale');
  await expect(count(lab)).toContainText('1 outdated result');
  // It was marked, not drawn again.
  expect(await value!.evaluate(node => node.isConnected)).toBe(true);
  await lab.command('nbscribe:refresh-values');
  await lab.expectStates('stale');
  await page.keyboard.press('Backspace');
  await lab.expectStates('fresh');
  await expect(count(lab)).toBeHidden();

  await setSource(lab, 0, 'n = 99');
  await lab.run(0);
  await lab.save();
  expect(() => exportStrictly(lab)).toThrow('its value is outdated');
  await lab.reopen();
  await lab.expectStates('stale');
  await count(lab).getByText('1 outdated').click();
  await expect(lab.values).toBeFocused();
  await expect(page.getByRole('tooltip')).toContainText(
    'the code above it is not the code that had run'
  );
  await count(lab).getByRole('button', { name: 'Update Results' }).click();
  await expect(lab.values).toHaveText('99');
  await lab.expectStates('fresh');
  // The edited cell below runs too.
  await expect(lab.cell(2).locator('.jp-InputPrompt')).toHaveText('[4]:');
  await expect(count(lab)).toBeHidden();
  await lab.save();
  expect(exportStrictly(lab)).toContain('N is 99.');
});

test('it is the code that ran that counts, in its order and across a reload', async ({
  lab,
  page
}) => {
  await lab.create([code('n = 10'), code('m = 2 * n'), md('<< m >>')]);
  await lab.runAll();
  await setSource(lab, 0, 'n = 99');
  await lab.run(0);
  await lab.run(2);
  await expect(lab.values).toHaveText('20');
  await expect(lab.values).toHaveAttribute(
    'aria-description',
    /`n` was changed by cell 1, and cell 2 has not run since/
  );
  await lab.run(1);
  await lab.save();

  await page.reload();
  await lab.open();
  await lab.run(2);
  await expect(lab.values).toHaveText('198');
  await lab.expectStates('fresh');

  // As a console on the same kernel would.
  await lab.inPanel(async ({ sessionContext }) => {
    const other = sessionContext.session!.kernel!.clone();
    await other.requestExecute({ code: 'm = 5' }).done;
    other.dispose();
  });
  await lab.run(2);
  await expect(lab.values).toHaveAttribute(
    'aria-description',
    /It was kept.*`m` was changed by code outside the notebook/
  );
  await expect(lab.values).toHaveText('198');
  await lab.expectStates('fresh');
});

test('a run that stops above a value outdates it, though the code is the same', async ({
  lab
}) => {
  lab.write('10', 'n.txt');
  await lab.create([
    code('n = int(open("n.txt").read())'),
    md('N is << n >>.')
  ]);
  await lab.runAll();
  await lab.save();
  const { attachments } = lab.read().cells[1];
  fs.writeFileSync(lab.file('n.txt'), 'ten');
  await lab.runAll();
  await lab.save();
  expect(() => exportStrictly(lab)).toThrow('its value is outdated');
  await lab.reopen();
  await lab.expectStates('stale');
  fs.writeFileSync(lab.file('n.txt'), '10');
  await lab.runAll();
  await lab.save();
  expect(lab.read().cells[1].attachments).toEqual(attachments);
});

test('an export first tells of outdated, failed and missing values, and offers a run', async ({
  lab,
  page
}) => {
  await lab.create([code('n = 0'), md('N is << n >>, and << 1 / n >>.')]);
  await lab.runAll();
  await setSource(lab, 0, 'n = 4');
  await setSource(lab, 1, 'N is << n >>, and << 1 / n >>, or << -n >>.');
  await lab.start('notebook:export-to-format', { format: 'markdown' });
  await expect(lab.dialog.locator('li')).toHaveText([
    /^cell 2: << n >>: Outdated/,
    /^cell 2: << 1 \/ n >>: ZeroDivisionError/,
    /^cell 2: << -n >>: Not evaluated/
  ]);
  await expect(lab.values).toHaveText(['0', '<< 1 / n >>', '<< -n >>']);
  const download = page.waitForEvent('download');
  await lab.answer('Update Results');
  const chunks = await (await (await download).createReadStream()).toArray();
  expect(Buffer.concat(chunks).toString()).toContain(
    'N is 4, and 0.25, or -4.'
  );
});
