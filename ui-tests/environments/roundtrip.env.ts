import { expect } from '@playwright/test';
import fs from 'node:fs';
import { corpus, NO_CORPUS } from '../support/corpus';
import type { Lab } from '../support/lab';
import { installed, NEWEST, test } from './installed';

/** Runs in the page. It answers each dialog, and gives up on a file that JupyterLab cannot load. */
async function openSaveAndReopen(path: string) {
  const { commands } = window.jupyterapp;
  const dialog = () => document.querySelector('.jp-Dialog-content');
  const until = async (condition: () => boolean) => {
    while (!condition()) {
      await new Promise(requestAnimationFrame);
    }
  };
  let failed = false;
  const answering = setInterval(() => {
    // A dialog's title is drawn later than its buttons.
    const title = dialog()?.querySelector('.jp-Dialog-header')?.textContent;
    if (title) {
      failed ||= title.includes('Load Error');
      dialog()!.querySelector<HTMLElement>('.jp-Dialog-button')!.click();
    }
  }, 20);
  for (const save of [true, false]) {
    const kernelPreference = { shouldStart: false, canStart: false };
    const panel = await commands.execute('docmanager:open', {
      path,
      kernelPreference
    });
    await until(() => failed || panel.isRevealed);
    // Or it is chance whether cells are drawn, and log their errors, before they are closed.
    await new Promise(resolve =>
      requestIdleCallback(resolve, { timeout: 2000 })
    );
    if (save && !failed) {
      await panel.context.save().catch(() => undefined);
    }
    panel.dispose();
    await until(() => !dialog() && (failed || panel.context.isDisposed));
    if (failed) {
      break;
    }
  }
  clearInterval(answering);
}

/** Open, save and reopen each notebook. Gives the files, and the errors in the console. */
async function roundTrip(lab: Lab, originals: string[]) {
  const { page } = lab;
  const errors = new Set<string>();
  // Without folders, addresses and numbered names, which differ between two servers.
  const note = (text: string) =>
    errors.add(
      text
        .split('\n')[0]
        .replace(lab.server.root, '')
        .replace(/http\S+|\d+/g, '')
    );
  page.on('console', message => {
    // Stock JupyterLab sets an image's address before it resolves it. Whether the browser
    // reports the first as failed is chance.
    const isUnresolved = message.location().url.startsWith('attachment:');
    if (message.type() === 'error' && !isUnresolved) {
      note(message.text());
    }
  });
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
    await page.evaluate(openSaveAndReopen, name);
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
