/** @jest-environment jsdom */
import {
  code,
  nextDialog,
  notebook,
  sourcesOf,
  type,
  Workbench
} from '../../host/__tests__/workbench';
import { scrubPlugins } from '../../scrub/plugins';
import { checkpointsPlugin } from '../plugin';

async function start(scrub = {}) {
  const versions = [];
  const policies = [];
  const bench = new Workbench({
    history: ({ method, path, body }) =>
      void (method === 'PUT'
        ? path && policies.push(body)
        : versions.push({ content: bench.read(), ...body }))
  });
  scrubPlugins.slice(0, 2).forEach(plugin => bench.activate(plugin));
  const historyOf = bench.activate(checkpointsPlugin);
  const metadata = { nbscribe: { version: 1, scrub } };
  const context = await bench.open(
    notebook([code('a', 'secret'.repeat(100))], metadata)
  );
  type(context.model, 0, 'b');
  const kept = () =>
    versions.map(({ reason, content }) => [reason, ...sourcesOf(content)]);
  return {
    bench,
    history: historyOf(context),
    context,
    kept,
    versions,
    policies
  };
}

it.each([
  ['Overwrite', ['Before overwriting', 'theirs']],
  ['Revert', ['Before reverting', 'ab']]
])('keeps the side of a conflict that %s discards', async (answer, version) => {
  const { bench, context, kept } = await start();
  bench.write(notebook([code('theirs')]));
  const saved = context.save();
  (await nextDialog()).answer(answer);
  await saved;
  expect(kept()).toEqual([version]);
});

it('lets the user call off a revert whose checkpoint fails', async () => {
  const { bench, context } = await start();
  bench.intercept = ({ route, path }) =>
    route === 'history' && path && Promise.reject(new Error('No space left'));
  const reverted = context.revert();
  const question = await nextDialog();
  expect(question.text).toContain('No space left');
  question.answer('Cancel');
  const report = nextDialog();
  await expect(reverted).rejects.toThrow('Cancelled');
  (await report).answer('Close');
  expect(sourcesOf(context.model.toJSON())).toEqual(['ab']);
});

it('has the server store no outputs, although small ones may stay in the file', async () => {
  const { context, versions, policies } = await start({
    storeOutputs: false,
    keepOutputsUnder: 100
  });
  await context.revert();
  expect(policies.map(policy => policy.outputs)).toEqual([false]);
  expect(versions).toMatchObject([
    { content: { cells: [{ source: 'ab', outputs: [] }] } }
  ]);
});

it("does not list someone else's work as the file that was opened", async () => {
  const { bench, history, kept } = await start();
  bench.write(notebook([code('theirs')]));
  await history.keepOpenedVersion();
  expect(kept()).toEqual([]);
});

it('keeps the edits of a read-only file that is reloaded', async () => {
  const { bench, context, kept } = await start();
  Object.assign(bench.files.get('a.ipynb')!, { writable: false });
  await context.revert();
  type(context.model, 0, 'c');
  await context.revert();
  expect(context.contentsModel!.writable).toBe(false);
  expect(kept().at(-1)).toEqual(['Before reverting', 'ac']);
});

it('tells JupyterLab that a failed checkpoint is no reason to stop opening or saving', async () => {
  const { bench } = await start();
  bench.intercept = ({ method, path }) =>
    method === 'POST' &&
    path.endsWith('checkpoints') &&
    Promise.reject(new Error('No space'));
  const context = await bench.open(notebook([code('b')]), 'b.ipynb');
  // By this status, JupyterLab knows to go on.
  await expect(context.createCheckpoint()).rejects.toMatchObject({
    message: 'No space',
    response: { status: 403 }
  });
});
