import { expect, type Locator, type Page } from '@playwright/test';
import fs from 'node:fs';
import zlib from 'node:zlib';
import type { Lab } from './lab';

/** A PNG that its width tells apart, in base64. Noise makes it large. */
export function png(width: number, noise?: Buffer): string {
  const chunk = (type: string, data: Buffer) => {
    const body = Buffer.concat([Buffer.from(type), data]);
    const out = Buffer.alloc(body.length + 8);
    out.writeUInt32BE(data.length);
    body.copy(out, 4);
    // The CRC-32 that PNG wants is the one in gzip's trailer.
    const gzip = zlib.gzipSync(body, { level: 0 });
    out.writeUInt32BE(gzip.readUInt32LE(gzip.length - 8), body.length + 4);
    return out;
  };
  const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, 8, 2, 0, 0, 0]);
  header.writeUInt32BE(width, 0);
  header.writeUInt32BE(width, 4);
  const row = Buffer.alloc(width * 3, Buffer.from([width * 5, 120, 200]));
  const rows = Buffer.alloc(
    (row.length + 1) * width,
    Buffer.concat([Buffer.from([0]), row])
  );
  return Buffer.concat([
    Buffer.from('89504e470d0a1a0a', 'hex'),
    chunk('IHDR', header),
    ...(noise ? [chunk('noIs', noise)] : []),
    chunk('IDAT', zlib.deflateSync(rows)),
    chunk('IEND', Buffer.alloc(0))
  ]).toString('base64');
}

export const image = (width: number) => ({ 'image/png': png(width) });

export const base64 = (text: string) => Buffer.from(text).toString('base64');

/** Expect the images that show in a cell, by their widths. */
export async function expectImages(cell: Locator, ...widths: number[]) {
  await expect
    .poll(() =>
      cell
        .locator('.jp-MarkdownOutput img:visible')
        .evaluateAll(all => all.map(img => img.naturalWidth))
    )
    .toEqual(widths);
}

/** Write a notebook and open it with no kernel. */
export function create(lab: Lab, cells: object[], trusted = true) {
  return lab.create(cells, { kernel: false, trusted });
}

export function sources(lab: Lab): Promise<string[]> {
  return lab.inPanel(({ model }) =>
    [...model!.cells].map(cell => cell.sharedModel.getSource())
  );
}

/** Save, and give each cell's attachments as the file has them. */
export async function saved(lab: Lab) {
  await lab.save();
  return lab.read().cells.map(cell => cell.attachments ?? {});
}

export function row(page: Page, name: string): Locator {
  return page
    .locator('#nbscribe-attachments')
    .getByRole('listitem', { name, exact: true });
}

/** Pick an item of the Edit menu, and files in the chooser that it opens. */
export async function choose(
  page: Page,
  item: string,
  files: string | { name: string; mimeType: string; buffer: Buffer }[]
) {
  const chooser = page.waitForEvent('filechooser');
  await editMenu(page, item);
  await (await chooser).setFiles(files);
}

export async function editMenu(page: Page, item: string) {
  await page.locator('.lm-MenuBar').getByText('Edit', { exact: true }).click();
  await page.locator('.lm-Menu').getByText(item, { exact: true }).click();
}

/** Drag files from the disk onto an element, as the operating system would. */
export async function drop(target: Locator, ...files: string[]) {
  const box = (await target.boundingBox())!;
  const page = target.page();
  const session = await page.context().newCDPSession(page);
  for (const type of ['dragEnter', 'dragOver', 'drop'] as const) {
    await session.send('Input.dispatchDragEvent', {
      type,
      x: box.x + box.width / 2,
      y: box.y + box.height / 2,
      data: { items: [], files, dragOperationsMask: 1 }
    });
  }
  await session.detach();
}

/** Put a picture on the system's clipboard and press the keys that paste. */
export async function pasteImage(page: Page, width: number, noisy = false) {
  await page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
  await page.evaluate(
    async ([width, noisy]) => {
      const canvas = new OffscreenCanvas(width, width);
      const pixels = new ImageData(width, width);
      pixels.data.forEach((_, i) => {
        pixels.data[i] = noisy ? Math.random() * 256 : 200;
      });
      canvas.getContext('2d')!.putImageData(pixels, 0, 0);
      const item = { 'image/png': await canvas.convertToBlob() };
      await navigator.clipboard.write([new ClipboardItem(item)]);
    },
    [width, noisy] as const
  );
  await page.keyboard.press('ControlOrMeta+v');
}

/** Click something, and give the name and bytes of what that downloads. */
export async function downloaded(target: Locator) {
  const started = target.page().waitForEvent('download');
  await target.click();
  const download = await started;
  const bytes = fs.readFileSync(await download.path());
  return [download.suggestedFilename(), bytes.toString('base64')];
}
