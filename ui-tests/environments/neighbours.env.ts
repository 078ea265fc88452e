import { expect } from '@playwright/test';
import {
  placesWith,
  restore,
  sourcesOnScreen,
  titlesOf
} from '../support/history';
import { code, md, notebook } from '../support/notebooks';
import { installed, test, visit } from './installed';

test('with jupyter-collaboration, values are shared and expressions need approval', async ({
  launch,
  browse
}, info) => {
  const server = await launch({
    python: installed('collaboration', [
      'jupyterlab>=4,<5',
      'jupyter-collaboration'
    ])
  });
  const [first, second] = [await browse(server), await browse(server)];
  first.write(notebook([code('calls = []'), md('<< 6 * 7 >>'), md('More:')]));
  await first.trust();
  await visit(first);
  await visit(second);

  await first.runAll();
  await expect(second.values).toHaveText('42');

  await first.type(2, ' << calls.append(1) or len(calls) >>');
  await second.expectStates('cached', 'blocked');
  await second.runAll();
  await second.command('nbscribe:refresh-values');
  expect(await second.python('calls')).toBe('[]');
  await second.page.screenshot({ path: info.outputPath('page.png') });

  await first.run(2);
  await second.start('nbscribe:review-trust');
  await second.answer('Trust');
  await expect(second.values).toHaveText(['42', '1']);
  await expect
    .poll(() => Object.keys(first.read().cells[2].attachments ?? {}))
    .toHaveLength(1);

  await first.start('nbscribe:toggle-scrub-on-save');
  await expect(
    first.page.getByText(/real-time collaboration/i).first()
  ).toBeVisible();
  await first.page.keyboard.press('Escape');
  await first.command('nbscribe:create-checkpoint', { name: 'Shared' });
  await first.type(1, ' and more');
  await first.command('nbscribe:show-history');
  await titlesOf(first).filter({ hasText: 'Shared' }).click();
  await expect(second.cell(1)).toContainText('and more');
  await first.command('nbscribe:restore-version');
  await expect(second.cell(1)).not.toContainText('and more');
});

test('beside jupyterlab-myst, a notice says that values cannot be shown, and trust holds', async ({
  launch,
  browse
}, info) => {
  const server = await launch({
    python: installed('myst', ['jupyterlab>=4,<5', 'jupyterlab-myst'])
  });
  const lab = await browse(server);
  lab.write(
    notebook([code('a = 1'), md('Ours << a >>, theirs {eval}`a + 1`')])
  );
  const runAndReload = async () => {
    await lab.runAll();
    await expect(lab.cell(1)).toContainText('Ours << a >>, theirs 2');
    await lab.save();
    await visit(lab);
  };
  const shield = lab.panel.locator('.jp-nbscribe-trustItem');
  await visit(lab);
  await runAndReload();
  await expect(shield).toHaveAttribute('data-trusted', 'false');
  expect(lab.read().cells[1].attachments).toBeUndefined();

  await lab.start('nbscribe:review-trust');
  await lab.answer('Trust');
  await expect(lab.panel.getByText('cannot be shown')).toBeVisible();
  await lab.page.screenshot({ path: info.outputPath('page.png') });
  await runAndReload();
  await lab.command('notebook:clear-all-cell-outputs');
  await runAndReload();
  expect(lab.read().cells[1].attachments['<< a >>']['text/plain']).toEqual([
    '1'
  ]);

  await lab.command('nbscribe:toggle-scrub-on-save');
  await lab.save();
  expect(lab.read().cells[1].attachments).toBeUndefined();
  await lab.command('nbscribe:show-history');
  await expect(titlesOf(lab).first()).toHaveText('Saved');
});

test('beside Jupytext, history and trust work for plain and paired notebooks', async ({
  launch,
  browse
}, info) => {
  const server = await launch({
    python: installed('jupytext', ['jupyterlab>=4,<5', 'jupytext'])
  });
  const lab = await browse(server);
  const jupytext = { formats: 'ipynb,py:percent' };
  for (const [name, metadata] of Object.entries({
    plain: {},
    paired: { jupytext }
  })) {
    const file = `${name}.ipynb`;
    lab.write(notebook([code('x = 21'), md('X is')], metadata), file);
    await visit(lab, file);
    await lab.type(1, ' << x >>');
    await lab.runAll();
    await lab.save();
    await lab.command('nbscribe:create-checkpoint', { name: 'Sent' });
    await lab.command('nbscribe:toggle-scrub-on-save');
    await lab.type(0, '0');
    await lab.runAll();
    await lab.save();
    await restore(lab, 'Sent');
    await visit(lab, file);
    expect(await sourcesOnScreen(lab)).toEqual(['x = 21', 'X is << x >>']);
    await expect(lab.values).toHaveText('21');
    expect(lab.text(file)).not.toContain('attachments');

    await lab.saveAs(`${name}-copy.ipynb`);
    await visit(lab, `${name}-copy.ipynb`);
    await lab.runAll();
    await lab.expectStates('fresh');
  }
  await lab.page.screenshot({ path: info.outputPath('page.png') });

  // An edit that only the script has is kept too, and so comes back.
  expect(lab.text('paired.py')).toContain('x = 21\n');
  lab.write(lab.text('paired.py').replace('x = 21', 'x = 5'), 'paired.py');
  await visit(lab, 'paired.ipynb');
  await restore(lab, 'Sent');
  expect(lab.text('paired.py')).toContain('x = 21\n');
  await lab.command('nbscribe:undo-restore');
  expect(lab.text('paired.py')).toContain('x = 5\n');

  // An edit of the script flows into the open notebook, and a save keeps both.
  await lab.cell(1).click();
  await lab.type(1, ' now');
  lab.write(lab.text('paired.py').replace('x = 5', 'x = 6'), 'paired.py');
  await expect
    .poll(() => sourcesOnScreen(lab))
    .toEqual(['x = 6', 'X is << x >> now']);
  await lab.save();
  expect(lab.text('paired.py')).toMatch(/x = 6[^]*now/);

  await lab.closeAll();
  await lab.page.evaluate(() =>
    window.jupyterapp.serviceManager.contents.rename('paired.py', 'moved.py')
  );
  await visit(lab, 'moved.ipynb');
  await restore(lab, 'Sent');
  await expect(lab.values).toHaveText('21');

  // Erasing the outputs of the script reaches those of its notebook.
  expect(placesWith(lab, 'nbscribe.value')).not.toEqual([]);
  for (const name of [
    'plain.ipynb',
    'plain-copy.ipynb',
    'paired-copy.ipynb',
    'moved.py'
  ]) {
    await fetch(`${server.url}/nbscribe/erase-outputs/${name}`, {
      method: 'DELETE'
    });
  }
  expect(placesWith(lab, 'nbscribe.value')).toEqual([]);
});
