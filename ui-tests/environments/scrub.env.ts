import { expect } from '@playwright/test';
import { notebook } from '../support/notebooks';
import { notice, ran, SCRUBBED } from '../support/scrub';
import { installed, test, visit } from './installed';

test('with jupyter-collaboration, scrub on save says that it cannot apply, and clearing works', async ({
  launch,
  browse
}) => {
  const python = installed('collaboration', [
    'jupyterlab>=4,<5',
    'jupyter-collaboration'
  ]);
  const lab = await browse(await launch({ python }));
  lab.write(notebook([ran('a', 'result')], SCRUBBED));
  lab.write(notebook([]), 'other.ipynb');
  await visit(lab);
  await expect(notice(lab)).toContainText(
    'Outputs are being saved in this file'
  );
  await lab.command('nbscribe:clear-outputs-and-save');
  await expect.poll(() => lab.text()).not.toContain('result');
  await lab.page.getByRole('button', { name: 'Undo' }).click();
  await expect.poll(() => lab.text()).toContain('result');
  await lab.start('nbscribe:open-without-outputs', { path: 'other.ipynb' });
  await expect(lab.dialog).toContainText('real-time collaboration');
});
