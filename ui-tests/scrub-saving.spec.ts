import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { code, expect, md, stored, test } from './support/fixtures';
import { draftsIn, versionsOf } from './support/history';
import {
  filesWith,
  notice,
  ran,
  shown,
  toast,
  toggle,
  watchUploads
} from './support/scrub';
import { PROJECT } from './support/server';

const NO_KERNEL = { kernel: false };

test('one click clears and saves, says what went, and can be undone', async ({
  lab
}) => {
  const text = 'result '.repeat(3000);
  await lab.create(
    [
      ran('a', text, { scrolled: true }),
      ran('b', 'wanted', { tags: ['keep_output'] }),
      md('<< x >>', { '<< x >>': stored('42') })
    ],
    NO_KERNEL
  );
  await lab.save();
  const before = lab.text();
  await lab.panel
    .getByRole('button', { name: 'Clear outputs and save' })
    .click();
  const message = toast(lab, 'Cleared');
  await expect(message).toContainText(
    /outputs of 1 cell, 1 inline value.*The file is 21\.\d kB smaller/
  );
  const { cells } = lab.read();
  expect(cells[0]).toMatchObject({ outputs: [], execution_count: null });
  expect(cells[0].metadata).toEqual({});
  expect(cells[1].outputs).toHaveLength(1);
  expect(cells[2].attachments).toBeUndefined();
  await expect.poll(() => shown(lab)).toEqual(['', 'wanted', '']);
  await lab.expectStates('unevaluated');
  expect(await lab.isDirty()).toBe(false);

  await message.getByRole('button', { name: 'Undo' }).click();
  await expect.poll(() => lab.text()).toBe(before);
  await expect(lab.values).toHaveText('42');

  await lab.command('nbscribe:clear-outputs-and-save');
  await lab.reopen(NO_KERNEL);
  await expect.poll(() => shown(lab)).toEqual(['', 'wanted', '']);
});

test('scrub on save writes a clean file while the outputs stay, and come back', async ({
  lab
}) => {
  await lab.create([
    code('print("ab" * 50_000, end="!")'),
    code('x = 6 * 7\nx'),
    md('x is << x >>')
  ]);
  await expect(toggle(lab)).toHaveAttribute('aria-pressed', 'false');
  await toggle(lab).click();
  await expect(toggle(lab)).toHaveAttribute('aria-pressed', 'true');
  await lab.runAll();
  await expect(lab.values).toHaveText('42');
  await lab.save();
  const clean = lab.text();
  expect(clean).not.toMatch(/abab|42|"version": "3/);
  await expect(lab.cell(1)).toContainText('42');

  await test.step('a re-run changes no byte, and sends no unchanged output', async () => {
    await lab.runAll();
    const uploads = watchUploads(lab);
    await lab.save();
    expect(lab.text()).toBe(clean);
    expect(uploads.length).toBeGreaterThan(0);
    expect(Math.max(...uploads)).toBeLessThan(10_000);
  });

  await test.step('git sees the notebook alone', () => {
    const git = (...args: string[]) =>
      execFileSync('git', args, { cwd: lab.file('.'), encoding: 'utf8' });
    git('init', '-q');
    expect(filesWith(lab, 'abab').join()).toContain('outputs-v1');
    expect(git('status', '--porcelain', '-uall')).not.toContain('nbscribe');
  });

  await test.step('Save As and renaming take the outputs along', async () => {
    await lab.saveAs('copy.ipynb');
    expect(lab.text('copy.ipynb')).toBe(clean);
    await lab.closeAll();
    await lab.stopListing();
    await lab.page.evaluate(
      ([from, to]) =>
        window.jupyterapp.serviceManager.contents.rename(from, to),
      [lab.path(), lab.path('moved.ipynb')]
    );
    for (const name of ['copy.ipynb', 'moved.ipynb']) {
      await lab.open({ name, kernel: false });
      await expect(
        lab.cell(1).locator('.jp-OutputArea-output:visible')
      ).toHaveText('42');
      await expect(lab.cell(1).locator('.jp-InputPrompt')).toHaveText('[4]:');
      await lab.inPanel(({ content }) => content.scrollToItem(2));
      await expect(lab.values).toHaveText('42');
      expect(await lab.isDirty()).toBe(false);
    }
  });

  await test.step('a real outside edit still asks, where it is not merged', async () => {
    await lab.configure('nbscribe:outside-changes', 'enabled', false);
    lab.write(clean.replace('6 * 7', '6 * 8'), 'moved.ipynb');
    await lab.type(1, ' ');
    const saved = lab.command('docmanager:save');
    await expect(lab.dialog).toContainText('changed on disk');
    await lab.answer('Overwrite');
    await saved;
    expect(lab.text('moved.ipynb')).toContain('6 * 7');
    expect(lab.text('moved.ipynb')).not.toContain('abab');
  });

  await test.step('turned off, it leaves no trace', async () => {
    await lab.command('nbscribe:toggle-scrub-on-save');
    await lab.save();
    expect(lab.text('moved.ipynb')).toContain('abab');
    expect(lab.read('moved.ipynb').metadata.nbscribe).toBeUndefined();
    expect(
      filesWith(lab, 'abab').filter(name => /outputs-v1.moved/.test(name))
    ).toEqual([]);
  });

  await test.step('the command line writes the same bytes', async () => {
    lab.write(lab.text('moved.ipynb'), 'cli.ipynb');
    const bin = path.join(
      PROJECT,
      JSON.parse(fs.readFileSync(path.join(PROJECT, 'package.json'), 'utf8'))
        .bin.nbscribe
    );
    execFileSync(process.execPath, [bin, 'clean', lab.file('cli.ipynb')]);
    await lab.configure('nbscribe:scrub', 'scrubOnSave', true);
    await lab.save();
    expect(lab.text('moved.ipynb')).not.toContain('abab');
    expect(lab.text('moved.ipynb')).toBe(lab.text('cli.ipynb'));
  });
});

test('a mistake in the options names file and key, and saves nothing', async ({
  lab
}) => {
  lab.write('scrub-on-safe = true', 'nbscribe.toml');
  await lab.create([ran('a', 'output')], NO_KERNEL);
  const before = lab.text();
  await expect(notice(lab)).toContainText(
    'nbscribe.toml: scrub-on-safe is not an option. Did you mean scrub-on-save?'
  );
  await lab.type(0, 'b');
  await lab.start('docmanager:save');
  await expect(lab.dialog).toContainText('scrub-on-safe');
  await lab.dialog.locator('.jp-Dialog-button').last().click();
  expect(lab.text()).toBe(before);
  expect(await lab.isDirty()).toBe(true);
  await lab.command('nbscribe:create-checkpoint');
  const { notebook: checkpoint } = (await versionsOf(lab)).at(-1);
  expect(checkpoint.cells[0]).toMatchObject({ source: 'ab', outputs: [] });
  await expect.poll(() => draftsIn(lab)).toContain('"ab"');
  expect(await draftsIn(lab)).not.toContain('stdout');

  lab.write('scrub-on-save = true', 'nbscribe.toml');
  await notice(lab).getByText('Check Again').click();
  await expect(notice(lab)).toBeHidden();
  await lab.save();
  expect(lab.read().cells[0]).toMatchObject({ source: ['ab'], outputs: [] });

  await lab.create([ran('a', 'output')], {
    name: 'exempt.ipynb',
    metadata: { git: { suppress_outputs: false } },
    kernel: false
  });
  await lab.save();
  expect(lab.read('exempt.ipynb').cells[0].outputs).toHaveLength(1);
});

test.describe(() => {
  test.use({ mockSettings: false });

  test('a mistyped setting is not taken for the default', async ({ lab }) => {
    const file = `${lab.server.home}/config/lab/user-settings/nbscribe/scrub.jupyterlab-settings`;
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, '{"scrubOnSave": "yes"}');
    try {
      await lab.page.reload();
      await lab.create([ran('a', 'output')], NO_KERNEL);
      await expect(notice(lab)).toContainText(
        /Scrubbing settings: scrubOnSave.*boolean/
      );
    } finally {
      fs.rmSync(file);
    }
  });
});

test('script on save writes a module, and never over anyone’s work', async ({
  lab
}) => {
  await lab.create(
    [
      code('%matplotlib inline\nx = 1', [], { tags: ['export'] }),
      md('Text'),
      code('if x:\n    !ls\ny = 2')
    ],
    NO_KERNEL
  );
  lab.write('mine = True\n', 'report.py');
  await lab.command('nbscribe:toggle-script-on-save');
  await lab.save();
  await expect(toast(lab, 'nbscribe did not write it')).toBeVisible();
  expect(lab.text('report.py')).toBe('mine = True\n');

  await lab.stopListing();
  fs.rmSync(lab.file('report.py'));
  await lab.save();
  await lab.type(2, '3');
  await lab.save();
  const imported = `import sys; sys.path.insert(0, sys.argv[1]); import report; print(report.x, report.y)`;
  expect(lab.server.run('-B', '-c', imported, lab.file('.')).trim()).toBe(
    '1 23'
  );

  lab.write(`${lab.text('report.py')}edited = True\n`, 'report.py');
  await lab.command('nbscribe:toggle-tagged-script-on-save');
  await lab.save();
  expect(lab.text('report.py')).toContain('edited');
  await toast(lab, 'left alone')
    .getByRole('button', { name: 'Overwrite' })
    .click();
  await expect
    .poll(() => lab.text('report.py'))
    .toMatch(/# %matplotlib inline\nx = 1\n$/);
});
