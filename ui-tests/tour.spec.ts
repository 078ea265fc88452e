import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from './support/fixtures';
import { PROJECT } from './support/server';

test('the tour runs from top to bottom', async ({ lab }) => {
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
});
