import 'fake-indexeddb/auto';
import { createStore, keys, setMany } from 'idb-keyval';
import fs from 'node:fs';
import { DraftStore, MAX_DRAFT_AGE_MS, MAX_DRAFTS } from '../draftstore';

const content = { notebook: { cells: [], metadata: {} }, omitted: [] };
const info = (time: number) => ({
  id: `${time}`,
  server: '',
  path: 'a.ipynb',
  time,
  base: null
});

it('opens version 1', async () => {
  const sample = 'tests/fixtures/draft-v1/records.json';
  const records = JSON.parse(fs.readFileSync(sample, 'utf8'));
  await setMany(Object.entries(records), createStore('v1', 'drafts'));
  const store = new DraftStore('v1');
  const [{ id, path }] = await store.list();
  const { notebook, omitted } = await store.read(id);
  expect([path, notebook.cells[0].source, omitted]).toEqual([
    'report.ipynb',
    'total = 42',
    ['outputs']
  ]);
});

it('keeps the latest drafts, for a limited time', async () => {
  const store = new DraftStore('bounded');
  for (let time = 1; time <= MAX_DRAFTS + 2; time++) {
    await store.write(info(time), content);
  }
  await store.prune(100);
  expect((await store.list()).at(-1)!.time).toBe(3);
  await store.prune(MAX_DRAFT_AGE_MS + MAX_DRAFTS + 2);
  expect(await keys(createStore('bounded', 'drafts'))).toEqual([
    `content:${MAX_DRAFTS + 2}`,
    `info:${MAX_DRAFTS + 2}`
  ]);
});

it('neither lists nor removes what it cannot read', async () => {
  const raw = createStore('foreign', 'drafts');
  const newer = { ...info(1), version: 2 };
  await setMany(Object.entries({ 'info:1': newer, 'info:2': null }), raw);
  const store = new DraftStore('foreign');
  await store.prune();
  expect(await store.list()).toEqual([]);
  expect(await keys(raw)).toHaveLength(2);
  await expect(store.read('1')).rejects.toThrow('malformed');
});
