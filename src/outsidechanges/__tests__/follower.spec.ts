/** @jest-environment jsdom */
import { random } from '../../core/align/__tests__/random';
import {
  code,
  md,
  nextDialog,
  notebook,
  stream,
  type
} from '../../host/__tests__/workbench';
import { FOUR, start } from './following';

const trusted = (cell: object) => ({ ...cell, metadata: { trusted: true } });

it('merges a change with unsaved edits, touches no other cell, and saves both', async () => {
  const { context, model, file, follower, edit, screen, disk, versions } =
    await start();
  const [a, b, c] = model.cells;
  type(model, 0, ' mine');
  edit(cells => {
    cells[1].source = 'b theirs';
    cells.splice(3, 1);
    cells.unshift({ ...md('new'), id: 'new' });
  });
  await follower.look();
  expect(screen()).toEqual(['new', 'a mine', 'b theirs', 'c']);
  expect(
    [...model.cells].slice(1).map(cell => [a, b, c].indexOf(cell))
  ).toEqual([0, 1, 2]);
  expect([follower.news!.count, file.edits.areUnsaved]).toEqual([3, true]);
  expect(versions).toEqual([['a mine', 'b', 'c', 'd']]);
  expect(model.sharedModel.canUndo()).toBe(false);
  await context.save();
  expect(disk()).toEqual(screen());
});

it('shows the new version and stays saved, when nothing is unsaved', async () => {
  const { model, file, follower, edit, screen, outputs } = await start();
  edit((cells, content) => {
    cells.push(cells.shift());
    cells[0] = { ...cells[0], ...code('b') };
    Object.assign(cells[1], { source: 'c2', outputs: [stream('C2')] });
    content.metadata.title = 'T';
  });
  await follower.look();
  expect(screen()).toEqual(['b', 'c2', 'd', 'a']);
  expect(outputs()).toEqual(['', 'C2', '', 'A']);
  expect([model.cells.get(0).type, model.getMetadata('title')]).toEqual([
    'code',
    'T'
  ]);
  expect([file.edits.areUnsaved, await file.checkDisk()]).toEqual([
    false,
    'unchanged'
  ]);
});

it('moves the other cells around one that is running', async () => {
  const { model, follower, edit, screen } = await start();
  const running = model.cells.get(0);
  running.executionState = 'running';
  edit(cells => cells.push(cells.shift()));
  await follower.look();
  expect(screen()).toEqual(['b', 'c', 'd', 'a']);
  expect(model.cells.get(3) === running).toBe(true);
});

it('reads nothing of an unchanged file, and takes a save, a touch or a rewrite for no change', async () => {
  const { bench, context, model, follower, edit, versions } = await start();
  const asked = async () => {
    bench.requests.length = 0;
    await follower.look();
    return bench.requests
      .filter(({ route, path }) => route === 'contents' && path === 'a.ipynb')
      .map(({ query }) => `${query.get('content')}${query.get('hash')}`);
  };
  expect(await asked()).toEqual(['00']);
  type(model, 0, '!');
  await context.save();
  expect(await asked()).toEqual(['00']);
  bench.touch();
  expect([await asked(), await asked()]).toEqual([['00', '01'], ['00']]);
  edit(() => {});
  expect([await asked(), await asked()]).toEqual([['00', '01', '11'], ['00']]);
  expect([follower.news, versions, model.dirty]).toEqual([null, [], false]);
});

it('gives one notice and one version for many writes, and Undo keeps what was typed between', async () => {
  const { model, follower, edit, screen, disk, versions, autosave, lookLater } =
    await start();
  for (let write = 0; write < 10; write++) {
    edit(cells => (cells[2 + (write % 2)].source += write));
    type(model, 0, `${write}`);
    await lookLater(6);
  }
  expect([follower.news!.count, versions.length]).toEqual([2, 1]);
  await follower.undo();
  expect(screen()).toEqual(['a0123456789', 'b', 'c', 'd']);
  expect([await autosave(), disk()[2]]).toEqual(['undone', 'c02468']);
});

it('drops the notice a minute after it came into sight', async () => {
  const { follower, edit, lookLater } = await start();
  edit(cells => (cells[1].source = 'x'));
  await follower.file.checkDisk();
  await lookLater(3600);
  await lookLater(59);
  expect(follower.news).not.toBeNull();
  await lookLater(2);
  expect(follower.news).toBeNull();
});

it('asks once in the cell where both changed a line, and writes nothing until that is settled', async () => {
  const { context, model, follower, edit, screen, disk, autosave } =
    await start();
  type(model, 3, ' mine');
  edit(cells => (cells[3].source = 'd one'));
  await expect(context.save()).rejects.toThrow('changed on disk');
  edit(cells => (cells[3].source = 'd two'));
  await follower.look();
  expect(screen()[3]).toBe(
    '<<<<<<< ours\nd mine\n=======\nd two\n>>>>>>> theirs [saved version]'
  );
  expect([await autosave(), disk()[3]]).toEqual(['markers', 'd two']);
  model.sharedModel.getCell(3).setSource('d both');
  expect([await autosave(), disk()[3]]).toEqual([null, 'd both']);
});

it("takes what arrives for a stranger's", async () => {
  const { model, follower, edit, trust } = await start([
    md('Sum '),
    trusted(code('a', 'A')),
    trusted(code('b', 'B')),
    trusted(code('c'))
  ]);
  type(model, 0, '<< mine >>');
  await follower.file.context.save();
  edit(cells => {
    cells[0].source += ' and << theirs >>';
    cells[1].outputs = [stream('forged')];
  });
  await follower.look();
  const marks = () => model.toJSON().cells.map(c => !!c.metadata.trusted);
  expect(['mine', 'theirs'].map(code => trust.mayRun(code))).toEqual([
    true,
    false
  ]);
  expect([model.cells.get(1).trusted, ...marks()]).toEqual([
    false,
    false,
    false,
    true,
    true
  ]);

  // As the server marks a signed file.
  edit(cells => (cells[1] = { ...cells[1], ...trusted(code('a', 'signed')) }));
  await follower.look();
  expect(marks()).toEqual([false, true, true, true]);
  edit(cells => (cells[0].source = '<button data-commandlinker-command="x">'));
  await follower.look();
  expect(marks()).toEqual([false, false, true, true]);
});

it('keeps on screen what scrubbing keeps out of the file, but not the outputs of other code', async () => {
  const scratch = { ...code('s', 'S'), metadata: { tags: ['scratch'] } };
  const options = { scrubOnSave: true, removeTaggedCells: ['scratch'] };
  const { bench, context, model, follower, edit, screen, outputs } =
    await start([scratch, ...FOUR], {
      nbscribe: { version: 1, scrub: options }
    });
  await context.save();
  for (const source of ['c2', 'c3']) {
    edit(cells => (cells[2].source = source));
    await follower.look();
    expect(screen()).toEqual(['s', 'a', 'b', source, 'd']);
    expect([outputs(), model.dirty]).toEqual([['S', 'A', '', '', ''], false]);
  }
  await context.save();
  expect(JSON.stringify(bench.read())).not.toMatch(/"[SA]"/);
});

it.each([
  ['half written', new Error('Unreadable Notebook')],
  ['no notebook', { cells: 5 }],
  ['malformed', notebook([{ ...code('x'), outputs: [7] }])]
])('waits for a file that is %s', async (_, content) => {
  const { bench, model, follower, screen, autosave, lookLater } = await start();
  bench.write(content);
  await follower.look();
  expect([follower.trouble, model.dirty]).toEqual([null, false]);
  bench.requests.length = 0;
  await lookLater(1);
  expect([follower.trouble!.kind, bench.requests.length]).toEqual([
    'unreadable',
    1
  ]);
  expect([await autosave(), screen()]).toEqual([
    'conflict',
    ['a', 'b', 'c', 'd']
  ]);
  bench.write(notebook([code('whole')]));
  await follower.look();
  expect([screen(), follower.trouble, model.dirty]).toEqual([
    ['whole'],
    null,
    false
  ]);
});

it('lets a save wait for a file that is being written', async () => {
  const { bench, context, model, disk } = await start([code('a'), code('b')]);
  type(model, 0, ' mine');
  bench.write(new Error('Unreadable Notebook'));
  let isRead = false;
  bench.intercept = ({ query }) => {
    if (isRead) {
      bench.intercept = undefined;
      bench.write(notebook([code('a'), code('b theirs')]));
    }
    isRead = query.get('content') === '1';
  };
  await context.save();
  expect(disk()).toEqual(['a mine', 'b theirs']);
});

it('says that the file is gone, keeps the work, and does not bring the file back', async () => {
  const { bench, context, model, follower, autosave, lookLater } =
    await start();
  const file = bench.files.get('a.ipynb')!;
  const remove = async () => {
    bench.files.clear();
    await follower.look();
    await lookLater(1);
    expect([follower.trouble!.kind, model.dirty]).toEqual(['missing', true]);
  };
  await remove();
  expect([await autosave(), bench.files.size]).toEqual(['missing', 0]);
  bench.files.set('a.ipynb', file);
  await follower.look();
  expect([follower.trouble, model.dirty]).toEqual([null, false]);
  await remove();
  await context.save();
  expect([follower.trouble, bench.files.size]).toEqual([null, 1]);
});

it('autosaves no edit into another branch, whether or not the file differs there', async () => {
  const { context, model, follower, git, edit, disk, autosave } = await start();
  type(model, 0, '1');
  edit(cells => (cells[1].source = 'pulled'));
  expect([await autosave(), disk()]).toEqual([
    null,
    ['a1', 'pulled', 'c', 'd']
  ]);
  type(model, 0, '2');
  await follower.findPause();
  git.branch = 'other';
  expect([await autosave(), disk()[0]]).toEqual(['switched', 'a1']);
  git.branch = 'main';
  expect([await autosave(), disk()[0]]).toEqual([null, 'a12']);
  type(model, 0, '3');
  await follower.findPause();
  git.branch = 'other';
  await context.save();
  type(model, 0, '4');
  expect([await autosave(), disk()[0]]).toEqual([null, 'a1234']);
});

it('takes any change for a switch where the server cannot tell', async () => {
  const { context, model, edit, autosave } = await start(FOUR, {}, false);
  type(model, 0, '1');
  edit(cells => (cells[1].source = 'pulled'));
  expect(await autosave()).toBe('unseen');
  await context.save();
  type(model, 0, '2');
  expect(await autosave()).toBeNull();
});

it("leaves all to JupyterLab's dialog when turned off", async () => {
  const { bench, context, follower, settings, edit, screen } = await start();
  settings.values.enabled = false;
  edit(cells => (cells[1].source = 'theirs'));
  bench.requests.length = 0;
  await follower.look();
  expect(bench.requests).toEqual([]);
  const saved = context.save();
  (await nextDialog()).answer('Cancel');
  await expect(saved).rejects.toThrow('Cancel');
  expect(screen()[1]).toBe('b');
});

it.each([...Array(40).keys()])(
  'loses no edit of a program or a typist, whenever each comes (seed %i)',
  async seed => {
    const below = random(seed * 7919 + 19);
    // The typist writes at the end of a cell, and the program at its start.
    const gap = '\n-\n-\n-\n';
    const { bench, context, model, follower, edit, autosave, screen, disk } =
      await start(['one', 'two', 'three'].map(name => code(name + gap + name)));
    const words: string[] = [];
    const word = () => words[words.push(`<${words.length}>`) - 1];
    const acts = [
      () => type(model, below(model.cells.length), word()),
      () =>
        model.sharedModel.insertCell(
          below(model.cells.length),
          code(gap + word())
        ),
      () =>
        edit(cells => {
          const cell = cells[below(cells.length)];
          cell.source = word() + cell.source;
        }),
      () =>
        edit(cells =>
          cells.splice(below(cells.length), 0, {
            ...code(word() + gap),
            id: `p${words.length}x`
          })
        ),
      () =>
        edit(cells =>
          cells.splice(
            below(cells.length),
            0,
            ...cells.splice(below(cells.length), 1)
          )
        ),
      () => bench.touch()
    ];
    const steps = [() => follower.look(), () => context.save(), autosave];
    for (let step = 0; step < 12; step++) {
      // Each request that the step makes may be overtaken by an edit.
      let left = below(5);
      bench.intercept = ({ route }) =>
        route === 'contents' && left-- > 0 && acts[below(acts.length)]();
      await steps[below(steps.length)]();
    }
    bench.intercept = undefined;
    await context.save();
    expect(disk()).toEqual(screen());
    expect(disk().join().match(/<\d+>/g)!.sort()).toEqual(words.sort());
  }
);
