import { code, expect, md, test } from './support/fixtures';
import { repositoryOf } from './support/git';
import { panelOf, titlesOf } from './support/history';
import { shown } from './support/scrub';

test('a working day: values, scrubbed saves, autosave, history, trust and git', async ({
  lab,
  page
}) => {
  test.slow();
  const { git, status, colleague, init } = repositoryOf(lab);
  const shield = () => lab.panel.locator('.jp-nbscribe-trustItem');

  await test.step('write a report, and commit it through the filter', async () => {
    await lab.create([
      code('n = 20\nprint("rows", n + 1)'),
      md(''),
      md('The end.')
    ]);
    await lab.type(1, 'We have << n * 2 >> rows.');
    await lab.runAll();
    await lab.save();
    init({ filter: true });
    expect(lab.text()).toContain('rows 21');
    expect(git('show', 'HEAD:report.ipynb')).not.toMatch(/rows 21|"40"/);
    await lab.command('nbscribe:create-checkpoint', { name: 'Morning' });
  });

  await test.step('a mere re-run leaves git clean', async () => {
    await lab.inPanel(({ sessionContext }) => {
      const request = {
        code: 'get_ipython().execution_count = 100',
        silent: true
      };
      return sessionContext
        .session!.kernel!.requestExecute(request)
        .done.then(() => null);
    });
    await lab.runAll();
    await lab.save();
    await expect.poll(status).toBe('');
  });

  await test.step('a pull while the notebook is open overwrites nothing and runs nothing', async () => {
    await lab.type(1, ' Unsaved.');
    await colleague(
      cells => (cells[2].source = ['Also << globals().update(marker=1) >>.'])
    );
    await lab.configure('nbscribe:autosave', 'interval', 1);
    await expect.poll(() => lab.text()).toMatch(/Unsaved\.[^]*marker=1/);
    await lab.run(1);
    await lab.expectStates('fresh', 'blocked');
    await expect(lab.values.first()).toHaveText('40');
    await expect.poll(() => shown(lab)).toEqual(['rows 21', '', '']);
    await lab.runAll();
    expect(await lab.python("'marker' in dir()")).toBe('False');
    await lab.start('nbscribe:review-trust');
    await lab.answer('Trust');
    await expect(shield()).toHaveAttribute('data-trusted', 'true');
  });

  await test.step('with scrub on save, autosave writes what git stores', async () => {
    await lab.command('nbscribe:toggle-scrub-on-save');
    await lab.type(0, '\nn = 25');
    await lab.runAll();
    await expect(lab.values).toHaveText(['50', 'None']);
    await expect
      .poll(async () => lab.text().includes('n = 25') && !(await lab.isDirty()))
      .toBe(true);
    await lab.save();
    expect(lab.text()).not.toMatch(/rows 21|"50"/);
    git('commit', '-qam', 'More rows');
    expect(git('show', 'HEAD:report.ipynb')).toBe(lab.text());
  });

  await test.step('after another pull and a reload, outputs, values and approvals are there', async () => {
    await lab.closeAll();
    await colleague(cells => cells.push({ ...md('Thanks.'), id: 'thanks' }));
    await page.reload();
    await lab.open();
    await expect(lab.values).toHaveText(['50', 'None']);
    await expect.poll(() => shown(lab)).toEqual(['rows 21', '', '', '']);
    expect(status()).toBe('');
  });

  await test.step('the history has what the pull replaced, and restores the morning with its values', async () => {
    await lab.command('nbscribe:show-history');
    await expect(panelOf(lab)).toContainText('Before changes on disk');
    await titlesOf(lab).filter({ hasText: 'Morning' }).click();
    await lab.command('nbscribe:restore-version');
    await expect(lab.values).toHaveText(['40']);
    await lab.command('nbscribe:undo-restore');
    await expect(lab.values).toHaveText(['50', 'None']);
    await lab.save();
    expect(git('diff')).toBe('');
  });
});
