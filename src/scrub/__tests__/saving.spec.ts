/** @jest-environment jsdom */
import {
  code,
  notebook,
  stream,
  type,
  Workbench
} from '../../host/__tests__/workbench';
import type { IOutputPolicy } from '../../tokens';
import { scrubPlugins } from '../plugins';

const scrubbing = (scrub: object) => ({ nbscribe: { version: 1, scrub } });
const outputsOf = content => content.cells.map(cell => cell.outputs);

function start(project = '') {
  const store = { manifest: null, blobs: {} };
  const bench = new Workbench({
    'project-files': () => ({
      files: [{ path: 'nbscribe.toml', text: project }],
      unseen: false
    }),
    'kept-blobs': () => store.blobs,
    'kept-outputs': ({ method, body }) => {
      if (method === 'GET') {
        return { manifest: store.manifest };
      }
      const cells = body?.manifest.cells.map((cell, at) => {
        store.blobs[`key${at}`] ??= cell.blob && JSON.stringify(cell.blob);
        return { ...cell, blob: cell.blob && `key${at}` };
      });
      store.manifest = body ? { ...body.manifest, cells, sizes: {} } : null;
      return { keys: cells?.map(cell => cell.blob), freed: 0 };
    }
  });
  const [, policy] = scrubPlugins
    .filter(({ id }) => /:(scrub|output-policy|script-on-save)$/.test(id))
    .map(plugin => bench.activate(plugin));
  const changes = () =>
    bench.requests
      .filter(({ method }) => ['PUT', 'DELETE'].includes(method))
      .map(({ method, route }) => `${method} ${route}`);
  return { bench, changes, policy: policy as IOutputPolicy };
}

it('saves outputs when scrubbing is off, and keeps none', async () => {
  const { bench, changes } = start();
  await (await bench.open(notebook([code('f()', '42')]))).save();
  expect(outputsOf(bench.read())).toEqual([[stream('42')]]);
  expect(changes()).toEqual(['PUT contents']);
});

it('keeps outputs before it writes the clean file, and brings them back', async () => {
  const { bench, changes } = start('scrub-on-save = true');
  const context = await bench.open(notebook([code('f()', '42')]));
  await context.save();
  expect(changes()).toEqual(['PUT kept-outputs', 'PUT contents']);
  expect(outputsOf(bench.read())).toEqual([[]]);
  expect(outputsOf(context.model.toJSON())).toEqual([[stream('42')]]);
  context.dispose();
  const { model } = await bench.open();
  expect([outputsOf(model.toJSON()), model.dirty]).toEqual([
    [[stream('42')]],
    false
  ]);
});

it('sends no output anywhere when storing is off', async () => {
  const { bench, changes } = start(
    'scrub-on-save = true\nstore-outputs = false'
  );
  await (await bench.open(notebook([code('f()', 'secret')]))).save();
  expect(changes()).toEqual(['DELETE kept-outputs', 'PUT contents']);
  expect(JSON.stringify(bench.requests)).not.toContain('secret');
});

it('saves what was typed although the outputs cannot be kept', async () => {
  const { bench } = start('scrub-on-save = true');
  const context = await bench.open(notebook([code('f()', '42')]));
  type(context.model, 0, ' + 1');
  bench.intercept = ({ route }) =>
    route === 'kept-outputs' && Promise.reject(new Error('No space left'));
  await context.save();
  expect(bench.read().cells).toMatchObject([
    { source: 'f() + 1', outputs: [] }
  ]);
});

it('writes the script of the tagged cells', async () => {
  const { bench } = start('scrub-on-save = true\nscript-on-save = "tagged"');
  const cells = [
    code('skipped()'),
    { ...code('exported()'), metadata: { tags: ['export'] } }
  ];
  const language_info = { name: 'python', file_extension: '.py' };
  await (await bench.open(notebook(cells, { language_info }))).save();
  expect(bench.read('a.py')).toContain('exported()');
  expect(bench.read('a.py')).not.toContain('skipped()');
});

describe('what may be stored', () => {
  const large = 'secret'.repeat(1000);

  it.each([
    ['by default', '', {}, true],
    [
      'if the project says no',
      'store-outputs = false',
      { storeOutputs: true },
      false
    ],
    ['if the notebook says no', '', { storeOutputs: false }, false],
    [
      'if only small outputs stay in the file',
      '',
      { storeOutputs: false, keepOutputsUnder: 100 },
      false
    ],
    ['if the project file is broken', 'scrub-on-save = ', {}, false],
    ["if the notebook's options are wrong", '', { storeOutputs: 'no' }, false]
  ])('%s', async (_, project, options, isAllowed) => {
    const { bench, policy } = start(project);
    const context = await bench.open(
      notebook([code('typed()', large)], scrubbing(options))
    );
    const rule = await policy.ruleFor(context);
    const stored = JSON.stringify(rule.apply(context.model.toJSON() as never));
    expect([rule.outputs, stored.includes(large)]).toEqual([
      isAllowed,
      isAllowed
    ]);
    expect(stored).toContain('typed()');
  });

  it('follows an option that is not saved yet', async () => {
    const { bench, policy } = start();
    const context = await bench.open(notebook([code('f()', '42')]));
    context.model.setMetadata(
      'nbscribe',
      scrubbing({ storeOutputs: false }).nbscribe
    );
    expect((await policy.ruleFor(context)).outputs).toBe(false);
  });
});
