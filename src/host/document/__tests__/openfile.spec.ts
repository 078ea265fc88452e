/** @jest-environment jsdom */
import { showDialog } from '@jupyterlab/apputils';
import {
  code,
  nextDialog,
  notebook,
  sourcesOf,
  type,
  Workbench
} from '../../__tests__/workbench';
import { openFiles } from '../openfiles';

async function start() {
  const bench = new Workbench();
  const files = openFiles(bench.app);
  const stages: string[] = [];
  const note = (name: string) => async () => void stages.push(name);
  // In another order than they run.
  files.provide({
    writeScript: note('writeScript'),
    scrub: (save, send) => (stages.push('scrub'), send(save)),
    vouch: save => (stages.push('vouch'), save),
    keepOverwritten: note('keepOverwritten'),
    keepScreen: note('keepScreen'),
    askTrust: note('askTrust'),
    noteScript: note('noteScript'),
    reattach: (_, fetch) => (stages.push('reattach'), fetch())
  });
  const context = await bench.open(notebook([code('a')]));
  const { model } = context;
  return { bench, files, context, model, file: files.of(context), stages };
}

it('runs the stages of a load and of a save in their order', async () => {
  const { context, stages } = await start();
  expect(stages.splice(0)).toEqual([
    'reattach',
    'noteScript',
    'askTrust',
    'keepScreen'
  ]);
  await context.save();
  expect(stages).toEqual(['vouch', 'scrub', 'writeScript']);
});

it('runs the stages for Save As, which leaves the open file unsaved', async () => {
  const { bench, context, model, file, stages } = await start();
  type(model, 0, 'b');
  stages.length = 0;
  const saved = context.saveAs();
  const dialog = await nextDialog();
  document.querySelector('input')!.value = 'b.ipynb';
  dialog.answer('Save');
  await saved;
  expect(stages).toEqual(['vouch', 'scrub', 'writeScript']);
  expect(sourcesOf(bench.read('b.ipynb'))).toEqual(['ab']);
  expect([sourcesOf(file.base), file.edits.areUnsaved]).toEqual([['a'], true]);
});

it("leaves another extension's write alone", async () => {
  const { bench, file, stages } = await start();
  stages.length = 0;
  await bench.app.serviceManager.contents.save('a.ipynb', {
    type: 'notebook',
    content: notebook([])
  });
  expect([stages, await file.checkDisk()]).toEqual([[], 'changed']);
});

it('knows what was last read or written, as it is on disk', async () => {
  const { bench, files, context, file } = await start();
  expect(file.base).toEqual(bench.read());
  files.provide({
    scrub: (save, send) =>
      send({
        ...save,
        options: { ...save.options, content: notebook([code('clean')]) }
      }),
    reattach: async (_, fetch) => ({
      ...(await fetch()),
      content: notebook([code('reattached')])
    })
  });
  await context.save();
  expect(sourcesOf(file.base)).toEqual(['clean']);

  bench.write(notebook([code('theirs')]));
  await bench.app.serviceManager.contents.get('a.ipynb', {
    type: 'notebook',
    content: true
  });
  expect(sourcesOf(file.base)).toEqual(['clean']);
  await context.revert();
  expect(sourcesOf(file.base)).toEqual(['theirs']);
});

it('tells whether the disk has changed, and takes its own save for no change', async () => {
  const { bench, context, file } = await start();
  const held = bench.holdWrite();
  void context.save();
  const release = await held;
  const during = file.checkDisk();
  release();
  expect(await during).toBe('unchanged');
  bench.write(notebook([]));
  expect(await file.checkDisk()).toBe('changed');
  bench.files.clear();
  expect(await file.checkDisk()).toBe('missing');
});

it.each([
  [true, ['GET', 'PUT']],
  [false, ['GET', 'PUT', 'GET']]
])(
  'asks for the hash of a save only if the answer lacks it (%s)',
  async (hashesWrites, methods) => {
    const { bench, context, file } = await start();
    bench.hashesWrites = hashesWrites;
    bench.requests.length = 0;
    await context.save();
    expect(bench.requests.map(({ method }) => method)).toEqual(methods);
    const { hash } = bench.files.get('a.ipynb')!;
    expect(context.contentsModel!.hash).toBe(hash);
    expect(file.version!.about.hash).toBe(hash);
  }
);

it('takes a write just after its own for a change', async () => {
  const { bench, files, context, file } = await start();
  files.provide({ writeScript: async () => bench.write(notebook([])) });
  await context.save();
  expect(await file.checkDisk()).toBe('changed');
});

it('leaves an edit during a save unsaved, and has saves take turns', async () => {
  const { bench, context, model, file } = await start();
  type(model, 0, 'b');
  const held = bench.holdWrite();
  const first = context.save();
  const release = await held;
  type(model, 0, 'c');
  const second = context.save();
  release();
  await first;
  expect([sourcesOf(bench.read()), file.edits.areUnsaved]).toEqual([
    ['ab'],
    true
  ]);
  await second;
  expect([sourcesOf(bench.read()), file.edits.areUnsaved]).toEqual([
    ['abc'],
    false
  ]);
});

it.each([
  ['Overwrite', 'keepOverwritten', 'ab'],
  ['Revert', 'reattach', 'theirs']
])(
  'knows of a conflict that the user answers with %s',
  async (answer, stage, source) => {
    const { bench, context, model, file, stages } = await start();
    type(model, 0, 'b');
    bench.write(notebook([code('theirs')]));
    stages.length = 0;
    const saved = context.save();
    const dialog = await nextDialog();
    expect(file.saver.isInConflict).toBe(true);
    dialog.answer(answer);
    await saved;
    expect(stages[0]).toBe(stage);
    expect([bench.read(), file.base, model.toJSON()].map(sourcesOf)).toEqual(
      Array(3).fill([source])
    );
    expect([file.saver.isInConflict, file.saver.duration]).toEqual([false, 0]);
  }
);

it('takes no other dialog for a conflict', async () => {
  const { bench, context, stages } = await start();
  bench.intercept = async () => {
    bench.intercept = undefined;
    const dialog = nextDialog();
    void showDialog({ title: 'Kernel Restarting' });
    (await dialog).answer('Cancel');
  };
  await context.save();
  expect(stages.slice(-4)).toEqual([
    'keepScreen',
    'vouch',
    'scrub',
    'writeScript'
  ]);
});

it('gives the cause of a quiet save that fails, with no dialog', async () => {
  const { bench, model, file } = await start();
  type(model, 0, 'b');
  bench.intercept = ({ method }) =>
    method === 'PUT' && Promise.reject(new Error('No space left'));
  await expect(file.saver.saveQuietly()).rejects.toThrow('No space left');
  expect([sourcesOf(file.base), file.edits.areUnsaved]).toEqual([['a'], true]);
});

it('finds nothing unsaved in a file that names no kernel or language', async () => {
  const bench = new Workbench();
  const files = openFiles(bench.app);
  const context = await bench.open(notebook([code('a')]));
  await context.revert();
  expect(files.of(context).edits.areUnsaved).toBe(false);
});
