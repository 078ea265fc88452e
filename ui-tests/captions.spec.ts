import fs from 'node:fs';
import { code, expect, md, test } from './support/fixtures';
import { SCRUBBED } from './support/scrub';

const cells = [
  code('region = "So" + "uth"'),
  md('See @fig-a, @tbl-b, me@fig-a.org and `@fig-a` in << region >>.'),
  code(
    '#| label: fig-a\n#| fig-cap: Sales in << region >>, << n >>\n' +
      'from IPython.display import clear_output\nn = 1; print("drawn"); clear_output(wait=True)'
  ),
  code('#| label: tbl-b\n#| tbl-cap: As in @fig-a\nn = 2; n')
];

test('captions show their values and numbers, and a report has what is on screen', async ({
  lab,
  page
}) => {
  const captions = page.locator('.jp-nbscribe-caption');
  await lab.create(cells, { metadata: SCRUBBED });
  await lab.runAll();
  await expect(captions).toHaveText([
    'Figure 1: Sales in South, 1',
    'Table 1: As in Figure 1'
  ]);
  await expect(lab.cell(1).locator('.jp-RenderedMarkdown')).toHaveText(
    'See Figure 1, Table 1, me@fig-a.org and @fig-a in South.'
  );
  await expect(lab.cell(2).locator('.jp-OutputArea')).toHaveText('drawn');
  await lab.expectStates('fresh', 'fresh', 'fresh');

  await lab.save();
  expect(lab.text()).not.toContain('South');
  await lab.reopen();
  await expect(captions.first()).toHaveText('Figure 1: Sales in South, 1');
  await lab.expectStates('cached', 'cached', 'cached');

  // The file has no values, so these can only come from the screen.
  const download = page.waitForEvent('download');
  await lab.start('nbscribe:export-report');
  await page.getByLabel('Format').selectOption('Web page (.html)');
  await lab.answer('Export');
  expect((await download).suggestedFilename()).toBe('report.html');
  const html = fs.readFileSync(await (await download).path(), 'utf8');
  expect(html).toContain('Sales in South, 1');

  await lab.inPanel(({ model }) => {
    const { sharedModel } = model!.cells.get(2);
    sharedModel.setSource(sharedModel.getSource().replace('fig-a', 'fig-c'));
  });
  await expect(captions.last()).toHaveText('Table 1: As in ?@fig-a');
  await lab.expectStates('cached', 'cached', 'cached');
  await lab.type(2, '; region = "East"');
  await lab.expectStates('cached', 'stale', 'stale');

  // The server never answers, so only Cancel can end this.
  await page.route('**/nbscribe/report/**', () => undefined);
  await lab.start('nbscribe:export-report');
  await lab.answer('Export');
  await lab.answer('Export a Draft');
  await expect(
    page.getByRole('progressbar', { name: 'Progress' })
  ).toBeVisible();
  const failed = page.waitForEvent('requestfailed');
  await page.keyboard.press('Escape');
  expect((await failed).url()).toContain('nbscribe/report');
  await expect(page.getByRole('dialog')).toHaveCount(0);
});

test("a caption in a stranger's notebook is not evaluated", async ({ lab }) => {
  const caption = '#| fig-cap: << globals().update(ran=True) >>\n1';
  await lab.create([code(caption)], { trusted: false });
  await lab.runAll();
  await lab.expectStates('blocked');
  expect(await lab.python('"ran" in globals()')).toBe('False');
  await lab.start('nbscribe:review-trust');
  await lab.answer('Trust');
  await lab.expectStates('unevaluated');
  await lab.run(0);
  await lab.expectStates('fresh');
});
