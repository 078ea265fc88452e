import fs from 'node:fs';
import path from 'node:path';
import type { Lab } from './lab';
import { code } from './notebooks';

export const SCRUBBED = {
  nbscribe: { version: 1, scrub: { scrubOnSave: true } }
};

const stream = (text: string) => ({
  output_type: 'stream',
  name: 'stdout',
  text
});

export const html = (markup: string) => ({
  output_type: 'display_data',
  data: { 'text/html': markup, 'text/plain': 'HTML' },
  metadata: {}
});

/** A code cell that has been run, and has printed `text`. */
export const ran = (source: string, text: string, metadata = {}) => ({
  ...code(source, [stream(text)], metadata),
  execution_count: 1
});

export const notice = (lab: Lab) =>
  lab.panel.locator('.jp-nbscribe-scrubNotice');
export const toggle = (lab: Lab) =>
  lab.panel.locator('.jp-nbscribe-scrubToggle');
export const toast = (lab: Lab, text: string) =>
  lab.page.locator('.Toastify__toast', { hasText: text });

/** The text that each cell shows as its output. */
export const shown = (lab: Lab) =>
  lab.panel
    .locator('.jp-Cell')
    .evaluateAll(cells =>
      cells.map(
        cell =>
          cell.querySelector('.jp-OutputArea-output')?.textContent?.trim() ?? ''
      )
    );

/** The files below the test's folder, hidden ones included, that hold `text`. */
export function filesWith(lab: Lab, text: string): string[] {
  const folder = lab.file('.');
  return (fs.readdirSync(folder, { recursive: true }) as string[]).filter(
    name => {
      const file = path.join(folder, name);
      return (
        fs.statSync(file, { throwIfNoEntry: false })?.isFile() &&
        fs.readFileSync(file).includes(text)
      );
    }
  );
}

/** The sizes of the bodies that the page sends from now on. */
export function watchUploads(lab: Lab): number[] {
  const sizes: number[] = [];
  lab.page.on('request', request => {
    if (/\/(api\/contents|nbscribe\/kept)/.test(request.url())) {
      // Playwright cannot see into a blob, which is how nbscribe sends what is large.
      const isBlob =
        request.method() === 'PUT' && request.url().includes('/kept');
      sizes.push(request.postData()?.length ?? (isBlob ? Infinity : 0));
    }
  });
  return sizes;
}
