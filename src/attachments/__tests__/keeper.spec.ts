/** @jest-environment jsdom */
import { Notification } from '@jupyterlab/apputils';
import {
  code,
  md,
  notebook,
  type,
  Workbench
} from '../../host/__tests__/workbench';
import { extendNotebooks } from '../../host/notebooks';
import { bundleOf } from '../../host/translation';
import { AttachmentKeeper } from '../keeper';

const LINK = '![](attachment:dot.png)';
const FILES = { 'dot.png': { 'image/png': 'AAAA' } };

async function start(...cells: object[]) {
  const bench = new Workbench();
  extendNotebooks(
    bench.app,
    context => new AttachmentKeeper(context, bundleOf(null))
  );
  const context = await bench.open(notebook(cells));
  const shared = context.model.sharedModel;
  /** The keeper acts in the microtask after an edit. */
  const replace = async (index: number, ...cells) =>
    shared.transact(() => {
      shared.deleteCell(index);
      shared.insertCells(index, cells);
    });
  const saved = async () => {
    await context.save();
    return bench.read().cells.map(cell => cell.attachments);
  };
  return { model: context.model, shared, replace, saved };
}

it('moves a file with a link that is cut and pasted, across a save', async () => {
  const { model, shared, saved } = await start(md(LINK, FILES), md('text '));
  shared.getCell(0).setSource('');
  // As a notebook's panel does before it saves.
  shared.getCell(0).setAttachments(undefined);
  expect(await saved()).toEqual([undefined, undefined]);
  type(model, 1, LINK);
  await Promise.resolve();
  expect(await saved()).toEqual([undefined, FILES]);
});

it('gives a file to the half of a split cell that links to it', async () => {
  const { replace, saved } = await start(md(`text\n${LINK}`, FILES));
  await replace(0, md('text'), md(LINK));
  expect(await saved()).toEqual([undefined, FILES]);
});

it('warns once that a code cell saves no file, and gives it back to markdown', async () => {
  const warning = jest.spyOn(Notification, 'warning');
  const { replace, saved } = await start(md(LINK, FILES));
  await replace(0, { ...code(LINK), id: 'cell-0' });
  await saved();
  expect(await saved()).toEqual([undefined]);
  expect(warning.mock.calls).toEqual([
    [expect.stringContaining('Cell 1 is a code cell'), expect.anything()]
  ]);
  await replace(0, { ...md(LINK), id: 'cell-0' });
  expect(await saved()).toEqual([FILES]);
});

it('lends nothing to a cell that arrives whole', async () => {
  const { shared, saved } = await start(md(LINK, FILES));
  shared.addCell(md(LINK));
  await Promise.resolve();
  expect(await saved()).toEqual([FILES, undefined]);
});
