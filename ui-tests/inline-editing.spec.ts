import { code, expect, md, test } from './support/fixtures';

test('the editor highlights, hints, wraps and completes', async ({
  lab,
  page
}, info) => {
  await lab.create([
    code('temperature = 1.5'),
    md("It's 🎉 `<< not_code >>` << a*b*c if 'x' else 2 >>"),
    code("'x'")
  ]);
  await lab.run(0);
  await lab.edit(1);
  const editor = lab.cell(1).locator('.cm-content');
  const expressions = editor.locator('.jp-nbscribe-expression');
  const highlighted = async () =>
    (await expressions.allTextContents()).join('');
  await expect.poll(highlighted).toBe("<< a*b*c if 'x' else 2 >>");
  const stringColor = await lab
    .cell(2)
    .getByText("'x'")
    .evaluate(node => getComputedStyle(node).color);
  await expect(expressions.getByText("'x'")).toHaveCSS('color', stringColor);
  await expect(expressions.getByText('b', { exact: true })).toHaveCSS(
    'font-style',
    'normal'
  );

  await page.keyboard.type(' <<x>>');
  await expect(editor.getByRole('status')).toHaveText(
    'For a value, add spaces: << x >>'
  );
  await page.screenshot({ path: info.outputPath('editor.png') });
  await page.keyboard.type(' 7');
  await expect(editor.getByRole('status')).toHaveCount(0);

  await page.keyboard.press('Shift+ArrowLeft');
  await page.keyboard.press('ControlOrMeta+Shift+Comma');
  await page.keyboard.press('End');
  await page.keyboard.type(' ');
  await lab.command('nbscribe:wrap-expression');
  await page.keyboard.type('temperature.is_i');
  await lab.complete('is_integer');
  await expect(editor).toContainText('<< 7 >> << temperature.is_integer >>');
  await page.keyboard.type('()');
  await page.keyboard.press('ControlOrMeta+Enter');
  await expect(lab.values).toHaveText([/a\*b\*c/, '7', 'False']);

  await lab.edit(1);
  await lab.command('nbscribe:toggle-expressions');
  await expect(expressions).toHaveCount(0);
});
