import { expect } from '@playwright/test';
import { pip } from '../support/environment';
import { editFile } from '../support/git';
import { panelOf, sourcesOnDisk, titlesOf } from '../support/history';
import type { Lab } from '../support/lab';
import { code, md, notebook } from '../support/notebooks';
import type { IServerOptions } from '../support/server';
import { installed, NEWEST, test, visit } from './installed';

const HOSTS: Record<string, [string, string[], IServerOptions?]> = {
  'the newest JupyterLab': [...NEWEST],
  'the oldest JupyterLab': ['oldest', ['jupyterlab==4.4.0']],
  'Notebook 7': [...NEWEST, { app: 'notebook' }],
  'a base_url and a token': [
    ...NEWEST,
    { token: 'for-this-test', args: ['--ServerApp.base_url=/user/a%40b/'] }
  ]
};

async function valuesAndTrust(lab: Lab) {
  lab.write(
    notebook([
      code('a = 1\nprint("output")'),
      md('# N = << a >>\n$x = << a + 1 >>$'),
      md('')
    ])
  );
  await visit(lab);
  await lab.type(2, 'Mine: << a * 3 >>');
  await lab.runAll();
  await lab.expectStates('blocked', 'blocked', 'fresh');
  await lab.start('nbscribe:review-trust');
  await lab.answer('Trust');
  await lab.expectStates('unevaluated', 'unevaluated', 'fresh');
  await lab.runAll();
  await expect(lab.values).toHaveText(['1', '', '3']);
  await expect(lab.cell(1).locator('math')).toHaveText('x=2');
  await lab.save();
  await visit(lab);
  await lab.expectStates('cached', 'cached', 'cached');
  await expect(lab.panel.locator('.jp-nbscribe-trustItem')).toHaveAttribute(
    'data-trusted',
    'true'
  );

  await lab.type(2, " it's << pri");
  await expect(
    lab.cell(2).locator('.jp-nbscribe-expression').first()
  ).toBeVisible();
  await lab.complete('print');
  await expect(lab.cell(2).locator('.cm-content')).toContainText('<< print');
}

async function scrubbingAndHistory(lab: Lab) {
  await visit(lab);
  await lab.command('nbscribe:create-checkpoint', { name: 'Draft' });
  await lab.command('nbscribe:toggle-scrub-on-save');
  await lab.type(0, '\na = 5');
  await lab.runAll();
  await lab.save();
  expect(lab.text()).toContain('a = 5');
  expect(lab.text()).not.toMatch(/output_type|attachments/);
  await visit(lab);
  await expect(lab.cell(0).locator('.jp-OutputArea-output:visible')).toHaveText(
    'output'
  );
  await expect(lab.values).toHaveText(['5', '', '15']);

  await lab.command('nbscribe:show-history');
  await titlesOf(lab).filter({ hasText: 'Draft' }).click();
  await expect(panelOf(lab)).toContainText('3 cells changed');
  await lab.command('nbscribe:restore-version');
  await expect(lab.values).toHaveText(['1', '', '3']);
}

async function changeOnDisk(lab: Lab) {
  // The history panel has the focus.
  await lab.cell(2).click();
  await lab.type(2, '!');
  editFile(lab.file(), cells => (cells[0].source = 'a = 7'));
  await expect(lab.panel.getByText('1 cell changed on disk')).toBeVisible();
  await lab.page.keyboard.type('?');
  await lab.save();
  expect(sourcesOnDisk(lab).join()).toMatch(/^a = 7,[^]*!\?$/);
}

for (const [host, [name, packages, options]] of Object.entries(HOSTS)) {
  test(`the main paths work in ${host}`, async ({ launch, browse }, info) => {
    const server = await launch({
      python: installed(name, packages),
      ...options
    });
    expect(server.run('-c', LIST_EXTENSIONS)).toMatch(
      /nbscribe v\S+ \S*enabled\S* \S*OK/
    );
    const lab = await browse(server);
    await valuesAndTrust(lab);
    await scrubbingAndHistory(lab);
    await changeOnDisk(lab);
    await lab.page.screenshot({ path: info.outputPath('page.png') });
  });
}

// The list goes to standard error.
const LIST_EXTENSIONS = `import subprocess, sys
subprocess.run([sys.executable, "-m", "jupyter", "labextension", "list"], stderr=subprocess.STDOUT)`;

test('uninstalling leaves JupyterLab, nbconvert and the notebook working', async ({
  launch,
  browse
}) => {
  const python = installed(...NEWEST);
  const server = await launch({ python });
  const lab = await browse(server);
  lab.write(notebook([md('<< 1 + 1 >>')]));
  await lab.trust();
  await visit(lab);
  await lab.runAll();
  await lab.save();
  const { attachments } = lab.read().cells[0];

  await server.stop();
  pip(python, 'uninstall', '--yes', 'nbscribe');
  await server.start();
  await visit(lab);
  await expect(lab.cell(0).locator('p')).toHaveText('<< 1 + 1 >>');
  await expect(lab.values).toHaveCount(0);
  await lab.type(0, ' more');
  await lab.save();
  expect(lab.read().cells[0].attachments).toEqual(attachments);
  expect(server.log).not.toMatch(/Traceback|nbscribe \|/);
  expect(
    server.run('-m', 'nbconvert', '--to', 'markdown', '--stdout', lab.file())
  ).toContain('<< 1 + 1 >> more');
});
