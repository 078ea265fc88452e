import { expect, type Locator } from '@playwright/test';
import fs from 'node:fs';
import path from 'node:path';
import zlib from 'node:zlib';
import { FILE, type Lab } from './lab';

export const panelOf = (lab: Lab): Locator =>
  lab.page.locator('.jp-nbscribe-history');

export const titlesOf = (lab: Lab): Locator =>
  panelOf(lab).locator('.jp-nbscribe-history-title');

export const statusOf = (lab: Lab): Locator =>
  lab.page.locator('.jp-nbscribe-saveStatus');

export const sourcesOnDisk = (lab: Lab, name = FILE): string[] =>
  lab.read(name).cells.map(cell => [cell.source].flat().join(''));

export const sourcesOnScreen = (lab: Lab): Promise<string[]> =>
  lab.inPanel(({ model }) => model!.sharedModel.cells.map(cell => cell.source));

/** Each stored version, oldest first, with its notebook. */
export async function versionsOf(lab: Lab, name = FILE) {
  const url = `${lab.server.url}/nbscribe/history/${lab.path(name)}`;
  const { versions } = await (await fetch(url)).json();
  return Promise.all(
    versions.map(async version => {
      const notebook = await (await fetch(`${url}?id=${version.id}`)).json();
      return { ...version, notebook, source: notebook.cells[0].source };
    })
  );
}

/** Open a notebook without a kernel, and wait for the checkpoint that opening makes. */
export async function createWithHistory(
  lab: Lab,
  cells: object[],
  options = {}
): Promise<void> {
  await lab.create(cells, { kernel: false, ...options });
  await expect(statusOf(lab)).toContainText('Checkpoint');
}

/** Hold the next write of a notebook. `arrived` resolves to a function that lets it go on. */
export async function holdNextSave(lab: Lab) {
  const state = { puts: 0, arrived: Promise.resolve(() => {}) };
  let onArrived: (release: () => void) => void;
  state.arrived = new Promise(resolve => (onArrived = resolve));
  await lab.page.route(/api\/contents\/.*\.ipynb/, async route => {
    if (route.request().method() === 'PUT' && ++state.puts === 1) {
      await new Promise<void>(release => onArrived(release));
    }
    await route.fallback();
  });
  return state;
}

/** All that the browser keeps of drafts, as JSON. */
export function draftsIn(lab: Lab): Promise<string> {
  return lab.page.evaluate(
    () =>
      new Promise<string>((resolve, reject) => {
        const opening = indexedDB.open('nbscribe-drafts');
        opening.onerror = reject;
        opening.onupgradeneeded = () =>
          opening.result.createObjectStore('drafts');
        opening.onsuccess = () => {
          const drafts = opening.result.transaction('drafts');
          const all = drafts.objectStore('drafts').getAll();
          all.onsuccess = () => resolve(JSON.stringify(all.result));
          opening.result.close();
        };
      })
  );
}

/** All that is on disk below the test's folder, by file, with the history's chunks inflated. */
export function diskOf(lab: Lab): [string, string][] {
  const folder = lab.file('.');
  const names = fs.readdirSync(folder, { recursive: true }) as string[];
  return names.flatMap((name): [string, string][] => {
    try {
      const bytes = fs.readFileSync(path.join(folder, name));
      const isChunk = /chunks.[0-9a-f]{64}$/.test(name);
      return [[name, (isChunk ? zlib.inflateSync(bytes) : bytes).toString()]];
    } catch (error) {
      // A folder, or a file that a write was staged in.
      expect(error.code).toMatch(/EISDIR|ENOENT/);
      return [];
    }
  });
}

export const placesWith = (lab: Lab, text: string): string[] =>
  diskOf(lab).flatMap(([name, content]) =>
    content.includes(text) ? name : []
  );

/** Restore the latest version with this title, through the panel. */
export async function restore(lab: Lab, title: string): Promise<void> {
  await lab.command('nbscribe:show-history');
  await titlesOf(lab).getByText(title, { exact: true }).first().click();
  await lab.command('nbscribe:restore-version');
}

export const setSource = (lab: Lab, index: number, source: string) =>
  lab.inPanel(
    ({ model }, { index, source }) =>
      model!.sharedModel.getCell(index).setSource(source),
    { index, source }
  );
