import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { code, expect, md, test } from './support/fixtures';
import { panelOf, statusOf, titlesOf } from './support/history';
import { shown } from './support/scrub';

test('a working day: values, scrubbed saves, autosave, history, trust and git', async ({
  lab,
  page,
  server
}) => {
  test.slow();
  const mine = lab.file('.');
  const theirs = path.join(server.home, 'colleague');
  const env = {
    ...server.env,
    GIT_CONFIG_GLOBAL: path.join(server.home, 'no-gitconfig'),
    GIT_CONFIG_NOSYSTEM: '1'
  };
  const identity = [
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.invalid'
  ];
  const git = (cwd: string, ...args: string[]) =>
    execFileSync('git', [...identity, ...args], {
      cwd,
      env,
      encoding: 'utf8',
      stdio: 'pipe'
    });
  const nbscribe = (...args: string[]) =>
    execFileSync(path.join(path.dirname(server.python), 'nbscribe'), args, {
      cwd: mine,
      env,
      encoding: 'utf8'
    });
  const status = () => git(mine, 'status', '--porcelain', '-uno');
  const shield = () => lab.panel.locator('.jp-nbscribe-trustItem');
  const colleague = async (edit: (cells) => void) => {
    await lab.stopListing();
    git(theirs, 'pull', '-q', mine, 'main');
    const file = path.join(theirs, 'report.ipynb');
    const notebook = JSON.parse(fs.readFileSync(file, 'utf8'));
    edit(notebook.cells);
    fs.writeFileSync(file, `${JSON.stringify(notebook, null, 1)}\n`);
    git(theirs, 'commit', '-qam', 'Edit');
    git(mine, 'pull', '-q', '--ff-only', theirs, 'main');
  };

  await test.step('write a report, and commit it through the filter', async () => {
    await lab.create([
      code('n = 20\nprint("rows", n + 1)'),
      md(''),
      md('The end.')
    ]);
    await lab.type(1, 'We have << n * 2 >> rows.');
    await lab.runAll();
    await lab.save();
    git(mine, 'init', '-q', '-b', 'main');
    nbscribe('add-filter');
    git(mine, 'add', 'report.ipynb');
    git(mine, 'commit', '-qm', 'Start');
    git(server.home, 'clone', '-q', mine, theirs);
    expect(lab.text()).toContain('rows 21');
    expect(git(mine, 'show', 'HEAD:report.ipynb')).not.toMatch(/rows 21|"40"/);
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
    await colleague(
      cells => (cells[2].source = ['Also << globals().update(marker=1) >>.'])
    );
    expect(status()).toBe('');
    await lab.configure('nbscribe:autosave', 'interval', 1);
    await lab.type(1, ' Unsaved.');
    await expect(statusOf(lab)).toContainText('Changed on disk');
    await lab.start('docmanager:save');
    // It reads Revert up to JupyterLab 4.6.
    await lab.answer(/^(Reload from Disk|Revert)$/);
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
    git(mine, 'commit', '-qam', 'More rows');
    expect(git(mine, 'show', 'HEAD:report.ipynb')).toBe(lab.text());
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

  await test.step('the history has the lost edit, and restores the morning with its values', async () => {
    await lab.command('nbscribe:show-history');
    await titlesOf(lab)
      .filter({ hasText: /^Before/ })
      .last()
      .click();
    await expect(panelOf(lab)).toContainText('Unsaved.');
    await titlesOf(lab).filter({ hasText: 'Morning' }).click();
    await lab.command('nbscribe:restore-version');
    await expect(lab.values).toHaveText(['40']);
    await lab.command('nbscribe:undo-restore');
    await expect(lab.values).toHaveText(['50', 'None']);
    await lab.save();
    expect(git(mine, 'diff')).toBe('');
  });
});
