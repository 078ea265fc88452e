import { expect } from '@playwright/test';
import fs from 'node:fs';
import { corpus, NO_CORPUS } from '../support/corpus';
import type { Lab } from '../support/lab';
import { installed, NEWEST, test } from './installed';

/** Open, save and reopen each notebook. Gives the files, and the errors in the console. */
async function roundTrip(lab: Lab, originals: string[]) {
  const { page } = lab;
  const errors = new Set<string>();
  // Without addresses, ports and numbered names, which differ between two servers.
  const note = (text: string) =>
    errors.add(text.split('\n')[0].replace(/http\S+|\d+/g, ''));
  page.on(
    'console',
    message => message.type() === 'error' && note(message.text())
  );
  page.on('pageerror', error => note(error.message));
  await page.route(
    url => url.hostname !== '127.0.0.1',
    route => route.abort()
  );
  await page.goto(`${lab.server.url}/lab`);
  await page.locator('.jp-Launcher').waitFor();

  const files: string[] = [];
  for (const [index, original] of originals.entries()) {
    const name = `${index}.ipynb`;
    lab.write(original, name);
    await page.evaluate(async path => {
      const sawDialog = (title: RegExp) =>
        title.test(
          document.querySelector('.jp-Dialog-header')?.textContent ?? ''
        );
      const dismiss = () =>
        document.querySelector<HTMLElement>('.jp-Dialog-button')?.click();
      const frame = () => new Promise(requestAnimationFrame);
      for (const save of [true, false]) {
        const kernelPreference = { shouldStart: false, canStart: false };
        const panel = await window.jupyterapp.commands.execute(
          'docmanager:open',
          { path, kernelPreference }
        );
        while (
          !panel.isDisposed &&
          !panel.isRevealed &&
          !sawDialog(/Load Error/)
        ) {
          dismiss();
          await frame();
        }
        if (save && panel.isRevealed) {
          await panel.context.save().catch(() => undefined);
        }
        panel.dispose();
        while (sawDialog(/./)) {
          dismiss();
          await frame();
        }
      }
    }, name);
    // Cells that had no valid id get a random one.
    files.push(
      lab
        .text(name)
        .replace(/"id": "([^"]*)"/g, (whole, id) =>
          original.includes(id) ? whole : '"id"'
        )
    );
  }
  return { files, errors };
}

test('real notebooks are saved as stock JupyterLab saves them, with no error of ours', async ({
  launch,
  browse
}) => {
  test.skip(corpus().length === 0, NO_CORPUS);
  const python = installed(...NEWEST);
  const originals = corpus().map(file => fs.readFileSync(file, 'utf8'));
  const [ours, stock] = await Promise.all(
    [true, false].map(async on =>
      roundTrip(
        await browse(
          await launch({ python, serverExtension: on, labExtension: on })
        ),
        originals
      )
    )
  );
  expect(
    corpus().filter((_, index) => ours.files[index] !== stock.files[index])
  ).toEqual([]);
  expect([...ours.errors].filter(error => !stock.errors.has(error))).toEqual(
    []
  );
});
