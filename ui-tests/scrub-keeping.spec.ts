import fs from 'node:fs';
import { code, expect, md, notebook, stored, test } from './support/fixtures';
import {
  filesWith,
  html,
  notice,
  ran,
  SCRUBBED,
  shown,
  toast
} from './support/scrub';

const NO_KERNEL = { kernel: false };

test('outputs find their cells in a file that changed, and wait for those that left', async ({
  lab
}) => {
  lab.write(
    '[tool.nbscribe]\nscrub-on-save = true\nremove-tagged-cells = ["private"]',
    'pyproject.toml'
  );
  const name = 'deep/report.ipynb';
  const options = { name, kernel: false };
  await lab.create(
    [
      ran('f()', 'first'),
      ran('g()', 'of g'),
      ran('p()', 'of p', { tags: ['private'] }),
      ran('f()', 'second'),
      ran('h()', 'of h')
    ],
    options
  );
  await lab.save();
  const branch = lab.text(name);
  expect(branch).not.toMatch(/first|p\(\)/);

  // Each id now belongs to another cell.
  lab.write(
    notebook(
      ['new()', 'h()', 'f()', 'g(1)', 'f()'].map(source => code(source))
    ),
    name
  );
  await lab.reopen(options);
  await expect
    .poll(() => shown(lab))
    .toEqual(['', 'of h', 'first', 'of p', '', 'second']);
  await lab.save();

  lab.write(branch, name);
  await lab.reopen(options);
  await expect
    .poll(() => shown(lab))
    .toEqual(['first', 'of p', 'of g', 'second', 'of h']);

  await lab.start('nbscribe:purge-kept-outputs');
  await lab.answer('This Notebook');
  await expect(toast(lab, 'Purged')).toBeVisible();
  expect(filesWith(lab, 'of h').join()).not.toContain('outputs-v1');
  await lab.save();
  await lab.reopen(options);
  await expect(lab.cell(4)).toContainText('of h');
});

test('outputs keep their trust, and gain none', async ({ lab }) => {
  const cells = [code('show()', [html('<b onclick="1">bold</b>')])];
  const expectTrusted = async (isTrusted: boolean) => {
    await lab.reopen(NO_KERNEL);
    await expect(lab.cell(0).locator('b')).toHaveText('bold');
    await expect(lab.cell(0).locator('b[onclick]')).toHaveCount(
      Number(isTrusted)
    );
  };
  const stored = (method: string) =>
    lab.page.waitForResponse(
      response =>
        response.url().includes('kept-outputs') &&
        response.request().method() === method
    );
  const trust = async () => {
    await lab.start('nbscribe:review-trust');
    await Promise.all([stored('PUT'), lab.answer('Trust')]);
  };
  await lab.create(cells, {
    metadata: SCRUBBED,
    trusted: false,
    kernel: false
  });
  // The server signs this file, as it has no outputs.
  await lab.save();
  await expectTrusted(false);
  await trust();
  await expectTrusted(true);
  await Promise.all([stored('PATCH'), lab.command('nbscribe:revoke-trust')]);
  await expectTrusted(false);

  const file = lab.file(
    '.ipynb_checkpoints/nbscribe/outputs-v1/report.ipynb/manifest.json'
  );
  const manifest = JSON.parse(fs.readFileSync(file, 'utf8'));
  manifest.cells[0].trusted = true;
  fs.writeFileSync(file, JSON.stringify(manifest));
  await expectTrusted(false);
  await lab.save();
  await expectTrusted(false);
});

test('with storing off, no output reaches the disk', async ({ lab }) => {
  await lab.configure('nbscribe:scrub', 'scrubOnSave', true);
  await lab.configure('nbscribe:scrub', 'storeOutputs', false);
  const metadata = { nbscribe: { scrub: { storeOutputs: true } } };
  await lab.create([code('print("hunter" + "2")')], { metadata });
  await lab.runAll();
  await expect(lab.cell(0)).toContainText('hunter2');
  await lab.save();
  await lab.command('nbscribe:clear-outputs-and-save');
  expect(filesWith(lab, 'hunter')).not.toEqual([]);
  expect(filesWith(lab, 'hunter2')).toEqual([]);
});

test('a notebook opens without its outputs, and a save loses none', async ({
  lab
}) => {
  // Format 4.4, whose cells have no ids to follow through an edit.
  const cells = [
    ran('a', 'heavy a'),
    ran('b', 'heavy b'),
    md('<< x >>', { '<< x >>': stored('heavy x') })
  ];
  lab.write({ ...notebook([]), cells, nbformat_minor: 4 });
  const bodies: Promise<string>[] = [];
  lab.page.on('response', response => {
    if (response.url().includes('report.ipynb')) {
      bodies.push(response.text().catch(() => ''));
    }
  });
  // A reload closes a notebook that is not yet in the saved layout.
  const isInLayout = lab.page.waitForResponse(response =>
    /"current":"notebook:/.test(response.request().postData() ?? '')
  );
  await lab.command('filebrowser:refresh');
  await lab.page
    .locator('.jp-DirListing-item', { hasText: 'report.ipynb' })
    .click({ button: 'right' });
  await lab.page
    .getByRole('menuitem', { name: 'Open Without Outputs' })
    .click();
  await expect(notice(lab)).toContainText('Opened without');
  await expect.poll(() => shown(lab)).toEqual(['', '', '']);
  const received = (await Promise.all(bodies)).join();
  expect(received).toContain('<< x >>');
  expect(received).not.toContain('heavy');

  await isInLayout;
  await lab.page.reload();
  await lab.open();
  await expect(notice(lab)).toContainText('Opened without');
  await lab.type(0, ' + 1');
  await lab.save();
  expect(lab.text()).not.toContain('heavy');

  await notice(lab).getByText('Load Outputs').click();
  await expect.poll(() => shown(lab)).toEqual(['heavy a', 'heavy b', '']);
  await expect(notice(lab)).toBeHidden();
  await lab.save();
  expect(lab.text()).toMatch(/heavy a[^]*a \+ 1[^]*heavy b[^]*heavy x/);
});

test('outputs stay away if the opening is cut off, and until the user closes the notebook', async ({
  lab,
  page
}) => {
  lab.write(notebook([ran('a', 'heavy a')]));
  const checkpoints = /report\.ipynb\/checkpoints/;
  await page.route(checkpoints, () => undefined);
  await lab.command('nbscribe:open-without-outputs', { path: lab.path() });
  await expect(notice(lab)).toContainText('Opened without');
  // What JupyterLab before 4.7 does when a reload ends the request for the first checkpoint.
  await lab.closeAll();
  await page.unroute(checkpoints);

  await lab.open();
  await expect(notice(lab)).toContainText('Opened without');
  await lab.reopen();
  await expect.poll(() => shown(lab)).toEqual(['heavy a']);
});

test('a failed request loses no outputs', async ({ lab }) => {
  let broken: { url: RegExp; method: string } | undefined;
  await lab.page.route(/report\.ipynb/, route => {
    const request = route.request();
    return broken?.url.test(request.url()) && request.method() === broken.method
      ? route.fulfill({ status: 500, json: { message: 'Disk trouble' } })
      : route.fallback();
  });
  const failing = async (
    url: RegExp,
    method: string,
    action: () => Promise<unknown>
  ) => {
    broken = { url, method };
    await action();
    broken = undefined;
  };
  const expectRefusal = async () => {
    const refused = expect(lab.command('docmanager:save')).rejects.toThrow();
    await expect(lab.dialog).toContainText('Disk trouble');
    await lab.dialog.locator('.jp-Dialog-button').last().click();
    await refused;
  };
  lab.write(notebook([ran('a', 'dear')], SCRUBBED));
  await lab.command('nbscribe:open-without-outputs', { path: lab.path() });
  await lab.open();
  await failing(/kept-outputs/, 'PUT', expectRefusal);
  expect(lab.text()).toContain('dear');
  await lab.save();
  expect(lab.text()).not.toContain('dear');

  await failing(/kept-blobs/, 'POST', async () => {
    await lab.reopen(NO_KERNEL);
    await expect(notice(lab)).toContainText(
      'could not be loaded: Disk trouble'
    );
  });
  await lab.save();
  await lab.save();
  await lab.reopen(NO_KERNEL);
  await expect(lab.cell(0)).toContainText('dear');

  await lab.command('nbscribe:toggle-scrub-on-save');
  await failing(/api\/contents.*report\.ipynb(\?|$)/, 'PUT', expectRefusal);
  await lab.reopen(NO_KERNEL);
  await expect(lab.cell(0)).toContainText('dear');
});
