import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from './support/fixtures';
import { PROJECT } from './support/server';

test('the tour runs from top to bottom', async ({ lab }, info) => {
  lab.write(
    fs.readFileSync(path.join(PROJECT, 'examples/tour.ipynb'), 'utf8'),
    'tour.ipynb'
  );
  await lab.trust('tour.ipynb');
  await lab.open({ name: 'tour.ipynb' });
  await lab.runAll();
  await expect(lab.cell(2)).toContainText(
    'The longest year is that of Neptune, at 60,193 days.'
  );
  await expect(
    lab.values.and(lab.page.locator(':not([data-state="fresh"])'))
  ).toHaveCount(0);
  await expect(lab.panel.locator('[data-mime-type$="stderr"]')).toHaveCount(0);

  // The README's picture: the source of a cell beside what it shows.
  await lab.page.setViewportSize({ width: 1240, height: 640 });
  await lab.command('application:toggle-left-area');
  await lab.save();
  await lab.command('docmanager:clone');
  await lab.page.evaluate(async () => {
    const views = [...window.jupyterapp.shell.widgets('main')].filter(view =>
      view.hasClass('jp-NotebookPanel')
    );
    for (const { content } of views) {
      content.activeCellIndex = 2;
      content.widgets[2].rendered = content !== views[0].content;
      content.widgets[2].editor?.setOption('lineWrap', true);
      await content.scrollToItem(2, 'start');
    }
  });
  await expect(lab.page.locator('.jp-nbscribe-value img:visible')).toHaveCount(
    1
  );
  await expect(lab.page.locator('mjx-container:visible')).toHaveCount(1);
  await lab.page.screenshot({ path: info.outputPath('tour.png') });
});
