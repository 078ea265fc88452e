// Playwright drives only a Firefox of its own build. Puppeteer drives the one that users have.
import { expect } from '@playwright/test';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { nodeEnvironment } from '../support/environment';
import { code, md, notebook } from '../support/notebooks';
import { installed, NEWEST, test } from './installed';

const FIREFOX =
  process.env.NBSCRIBE_FIREFOX ??
  ['firefox-esr', 'firefox']
    .flatMap(name =>
      process.env
        .PATH!.split(path.delimiter)
        .map(folder => path.join(folder, name))
    )
    .find(file => fs.existsSync(file));

function startFirefox() {
  const folder = nodeEnvironment('environments/puppeteer', [
    'puppeteer-core@24'
  ]);
  return createRequire(path.join(folder, 'package.json'))(
    'puppeteer-core'
  ).launch({
    browser: 'firefox',
    executablePath: FIREFOX,
    defaultViewport: { width: 1200, height: 900 },
    timeout: 120_000
  });
}

/** A new tab on the notebook. */
async function openTab(firefox, url: string, errors: Error[]) {
  const page = await firefox.newPage();
  page.on('pageerror', error => errors.push(error));
  const command = (id: string, args = {}) =>
    page.evaluate(
      async (id, args) =>
        void (await window.jupyterapp.commands.execute(id, args)),
      id,
      args
    );
  await page.goto(`${url}/doc/tree/report.ipynb`, { timeout: 0 });
  await page.waitForFunction(
    () =>
      !document.querySelector('#jupyterlab-splash') &&
      window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel
        ?.status === 'idle',
    { timeout: 120_000 }
  );
  return {
    page,
    command,
    click: (selector: string, text: string) =>
      page.locator(`${selector} ::-p-text(${text})`).click(),
    texts: (selector: string) =>
      expect.poll(() =>
        page.$$eval(selector, nodes => nodes.map(node => node.textContent))
      ),
    async typeInFirstCell(text: string) {
      await page.locator('.jp-CodeCell .cm-content').click();
      await page.keyboard.press('End');
      await page.keyboard.type(text);
    }
  };
}

const hasDraft = (text: string) =>
  new Promise(resolve => {
    const opening = indexedDB.open('nbscribe-drafts');
    opening.onsuccess = () => {
      const all = opening.result
        .transaction('drafts')
        .objectStore('drafts')
        .getAll();
      all.onsuccess = () => resolve(JSON.stringify(all.result).includes(text));
      opening.result.close();
    };
  });

test('values, a scrubbed save, drafts and history work in Firefox', async ({
  launch
}, info) => {
  test.skip(!FIREFOX && !process.env.CI, 'Firefox is not installed');
  const server = await launch({ python: installed(...NEWEST) });
  const file = path.join(server.root, 'report.ipynb');
  const onDisk = () => fs.readFileSync(file, 'utf8');
  fs.writeFileSync(
    file,
    JSON.stringify(
      notebook([
        code('a = 1'),
        code('print("output", a)'),
        md('It is << a * 2 >>, and $x = << a >>$.')
      ])
    )
  );
  server.run('-m', 'jupyter', 'trust', file);
  const value = '.jp-Notebook .jp-nbscribe-value:not(:empty)';
  const firefox = await startFirefox();
  const errors: Error[] = [];
  try {
    let tab = await openTab(firefox, server.url, errors);

    await test.step('values', async () => {
      await tab.command('notebook:run-all-cells');
      await tab.texts(`${value}[data-state="fresh"]`).toEqual(['2']);
      await tab.texts('.jp-Notebook math').toEqual(['x=1']);
      await tab.command('nbscribe:create-checkpoint', { name: 'First' });
      await tab.typeInFirstCell('0');
      await tab.texts(`${value}[data-state="stale"]`).toEqual(['2']);
      await tab.command('notebook:run-all-cells');
      await tab.texts(`${value}[data-state="fresh"]`).toEqual(['20']);
    });

    await test.step('a scrubbed save', async () => {
      await tab.command('nbscribe:toggle-scrub-on-save');
      await tab.command('docmanager:save');
      await expect.poll(onDisk).toContain('a = 10');
      expect(onDisk()).not.toMatch(/output_type|attachments/);
      await tab.page.close();
      tab = await openTab(firefox, server.url, errors);
      await tab
        .texts('.jp-OutputArea-output[data-mime-type]')
        .toEqual(['output 10\n']);
      await tab.texts(value).toEqual(['20']);
    });

    await test.step('a draft', async () => {
      // Or an autosave could come before the tab is lost.
      await tab.command('docmanager:toggle-autosave');
      await tab.typeInFirstCell(' + 5');
      await expect.poll(() => tab.page.evaluate(hasDraft, '10 + 5')).toBe(true);
      await tab.page.close();
      expect(onDisk()).not.toContain('10 + 5');
      tab = await openTab(firefox, server.url, errors);
      await tab.click('.jp-nbscribe-banner', 'Recover');
      await tab.texts('.jp-CodeCell .cm-content').toContain('a = 10 + 5');
    });

    await test.step('history', async () => {
      await tab.command('nbscribe:show-history');
      await tab.click('.jp-nbscribe-history', 'First');
      await tab.command('nbscribe:compare-version');
      await tab
        .texts('.jp-nbscribe-compare-name')
        .toContain('<< a * 2 >>: 2 → 20');
      await tab.page.screenshot({ path: info.outputPath('firefox.png') });
      await tab.command('nbscribe:restore-version');
      await tab.command('docmanager:open', { path: 'report.ipynb' });
      await tab.texts('.jp-CodeCell .cm-content').toContain('a = 1');
      await tab.texts(value).toEqual(['2']);
    });
  } finally {
    await firefox.close();
  }
  expect(
    errors.filter(error => error.stack?.includes('/extensions/nbscribe/'))
  ).toEqual([]);
});
