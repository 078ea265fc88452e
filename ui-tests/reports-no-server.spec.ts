import { expect, md, stored, test } from './support/fixtures';

test.use({ serverOptions: { serverExtension: false } });

test('freeze, import and preview say that they need the server extension, and exports do not', async ({
  lab
}) => {
  await lab.create([md('{eval}`a` is << a >>', { '<< a >>': stored('one') })], {
    kernel: false
  });
  for (const name of ['freeze', 'import-expressions', 'preview-document']) {
    await lab.start(`nbscribe:${name}`);
    await expect(lab.dialog).toContainText(
      'needs the nbscribe server extension'
    );
    await lab.dialog.locator('.jp-Dialog-button').click();
    await expect(lab.dialog).toBeHidden();
  }
  const exported = await fetch(
    `${lab.server.url}/nbconvert/markdown/${lab.path()}`
  );
  expect(await exported.text()).toContain('is one');
});
