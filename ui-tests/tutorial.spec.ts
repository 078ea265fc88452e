import fs from 'node:fs';
import path from 'node:path';
import { code, expect, test } from './support/fixtures';
import { repositoryOf } from './support/git';
import { sourcesOnScreen } from './support/history';
import { PROJECT } from './support/server';

test('the tutorial can be followed as it is written', async ({ lab, page }) => {
  test.slow();
  const text = fs.readFileSync(path.join(PROJECT, 'docs/tutorial.md'), 'utf8');
  const blocks = [...text.matchAll(/^```(\w+)\n([^]*?)\n```$/gm)];
  const next = (language: string) => {
    const [, kind, content] = blocks.shift()!;
    expect(kind).toBe(language);
    return content;
  };
  const { shell, status } = repositoryOf(lab);
  const says = async (sentence: string) => {
    expect(text).toContain(`"${sentence}"`);
    await expect(lab.cell(1)).toContainText(sentence);
    await expect(lab.panel.locator('[data-state=stale]')).toHaveCount(0);
  };
  const replaceFirstLine = async (cell: number, line: string) => {
    await lab.edit(cell, 0);
    await page.keyboard.press('Shift+End');
    await page.keyboard.insertText(line);
  };
  const runAndSave = async (run: () => Promise<void>) => {
    await run();
    await lab.idle();
    await lab.save();
  };

  await lab.create([code('')]);
  await lab.stopListing();
  await replaceFirstLine(0, next('python'));
  await page.keyboard.press('Shift+Enter');
  await lab.command('notebook:change-cell-to-markdown');
  await replaceFirstLine(1, next('markdown'));
  await runAndSave(() => page.keyboard.press('Shift+Enter'));
  await says('We sold 2,191 units in 2 regions.');

  shell(next('sh'));
  shell(next('sh'));

  shell(next('sh'));
  await replaceFirstLine(0, next('python'));
  const count = lab.panel.locator('.jp-nbscribe-staleCount');
  await expect(count).toContainText('2 outdated results');
  await count.getByRole('button', { name: 'Update Results' }).click();
  await expect(count).toBeHidden();
  await lab.save();
  await says('We sold 2,641 units in 3 regions.');
  shell(next('sh'));
  await says('We sold 2,191 units in 2 regions.');
  expect(status()).toBe('');

  await replaceFirstLine(1, next('markdown'));
  await runAndSave(() => page.keyboard.press('Shift+Enter'));
  shell(next('sh'));
  await expect
    .poll(async () => (await sourcesOnScreen(lab)).join())
    .toMatch(/East[^]*first quarter/);
  await runAndSave(() => lab.runAll());

  shell(next('sh'));
  const report = shell('pandoc report.docx --standalone --to plain');
  expect(report).toMatch(/first quarter\s+We sold 2,641 units in 3 regions\./);
  expect(report).not.toContain('sales.values');
  expect(blocks).toEqual([]);
});
