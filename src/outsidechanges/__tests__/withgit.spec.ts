/** @jest-environment jsdom */
import { nullTranslator } from '@jupyterlab/translation';
import { Panel, Widget } from '@lumino/widgets';
import { findConflicts, resolved } from '../../core/align/conflicts';
import { code, nextDialog, type } from '../../host/__tests__/workbench';
import { isMineKnown } from '../../host/document/screenconflicts';
import { createNotices } from '../notices';
import { start } from './following';

/** For each conflict of the first cell, whether Keep Mine is offered. */
function knowsMine({ model, screen }): boolean[] {
  const [source] = screen();
  return findConflicts(source, 'code').map(each =>
    isMineKnown(model, source, each)
  );
}

const sidesOf = (source: string) =>
  (['ours', 'theirs'] as const).map(side =>
    resolved(source, 'code', () => side)
  );

it('knows which side is mine only in the tab that typed it', async () => {
  const [first, second] = [await start([code('a')]), await start([code('a')])];
  type(first.model, 0, ' first');
  for (const { edit, follower } of [first, second]) {
    edit(cells => (cells[0].source = 'a second'));
    await follower.look();
  }
  await first.context.save();
  second.bench.write(first.bench.read());
  await second.follower.look();
  expect(second.screen()).toEqual(first.screen());
  expect([knowsMine(first), knowsMine(second)]).toEqual([[true], [false]]);
});

it("knows git's sides, but not those that an aborted merge leaves", async () => {
  const marked = '<<<<<<< ours\nmy line\n=======\ntheir line\n>>>>>>> theirs';
  const tab = await start([code('my line')]);
  tab.edit(cells => (cells[0].source = marked));
  await tab.follower.look();
  expect([tab.screen(), knowsMine(tab)]).toEqual([[marked], [true]]);
  tab.model.sharedModel.getCell(0).setSource('their line');
  tab.edit(cells => (cells[0].source = 'my line'));
  await tab.follower.look();
  expect(knowsMine(tab)).toEqual([false]);
});

it('leaves no stray marker when a half resolved merge is aborted', async () => {
  const marked = (name: string) =>
    `<<<<<<< ours\n${name}1\n=======\n${name}2\n>>>>>>> theirs`;
  const { model, edit, follower, screen } = await start([
    code(`${marked('x')}\n${marked('y')}`)
  ]);
  model.sharedModel.getCell(0).setSource(`x2\n${marked('y')}`);
  edit(cells => (cells[0].source = 'x1\ny1'));
  await follower.look();
  expect(sidesOf(screen()[0])).toEqual(['x2\ny1', 'x1\ny1']);
});

describe('a stash takes away a new cell with an unsaved line', () => {
  async function stashAndPull() {
    const tab = await start([code('a'), code('b'), code('new = 1')]);
    const cell = tab.model.cells.get(2);
    type(tab.model, 2, '\nmore = 2');
    tab.edit(cells => cells.pop());
    await tab.follower.look();
    tab.edit(cells => cells.push({ ...code('pulled()'), id: 'pulled' }));
    await tab.follower.look();
    expect(await tab.autosave()).toBe('markers');
    return { ...tab, cell };
  }

  it.each(['cell-2', 'renumbered'])('and brings it back as %s', async id => {
    const { follower, edit, screen, autosave, disk, cell } =
      await stashAndPull();
    follower.views.add({ edited: cell, hold: () => () => {} });
    edit(cells => cells.push({ ...code('new = 1'), id }));
    await follower.look();
    expect(screen()).toEqual(['a', 'b', 'pulled()', 'new = 1\nmore = 2']);
    expect(cell.isDisposed).toBe(false);
    expect([await autosave(), disk()]).toEqual([null, screen()]);
  });

  it('and the conflict stays once it has been saved', async () => {
    const { context, follower, edit, screen } = await stashAndPull();
    await context.save();
    const marked = screen().slice(1);
    edit(cells => (cells[0].source = 'a theirs'));
    await follower.look();
    expect(screen()).toEqual(['a theirs', ...marked]);
  });

  it('and nests no markers if it comes back changed', async () => {
    const { follower, edit, screen } = await stashAndPull();
    edit(cells => cells.splice(2, 0, { ...code('new = 5'), id: 'cell-2' }));
    await follower.look();
    expect(sidesOf(screen()[2])).toEqual(['new = 1\nmore = 2', 'new = 5']);
  });
});

it('asks before Reload discards what was typed', async () => {
  const { context, model, follower, edit, screen } = await start([
    code('a'),
    code('b')
  ]);
  const contentHeader = new Panel();
  Widget.attach(contentHeader, document.body);
  const node = document.createElement('div');
  const panel = { context, contentHeader, node, content: { widgets: [] } };
  const trans = nullTranslator.load('');
  const notices = createNotices({
    panel,
    follower,
    newsActions: [],
    trans
  } as never);
  edit(cells => (cells[1].source = 'b theirs'));
  await follower.look();
  await follower.undo();
  type(model, 0, ' mine');
  const reload = async (answer: string) => {
    const { actions } = contentHeader.widgets[0]['_notice'];
    const dialog = nextDialog();
    actions.find(({ label }) => label === 'Reload').onClick();
    (await dialog).answer(answer);
  };
  await reload('Cancel');
  await follower.file.checkDisk();
  expect(screen()).toEqual(['a mine', 'b']);
  await reload('Reload');
  await new Promise(resolve => model.cells.changed.connect(resolve));
  expect(screen()).toEqual(['a', 'b theirs']);
  notices.dispose();
  contentHeader.dispose();
});

it('autosaves no edit into a branch whose switch overtook the question', async () => {
  const { model, git, disk, autosave, lookLater } = await start([code('a')]);
  type(model, 0, '1');
  Object.assign(git, { branch: 'other', left: { branch: 'main', age: 0.5 } });
  await lookLater(1);
  expect([await autosave(), disk()]).toEqual(['switched', ['a']]);
});

it('autosaves an edit that began after the switch', async () => {
  const { model, git, disk, autosave } = await start([code('a')]);
  Object.assign(git, { branch: 'other', left: { branch: 'main', age: 0.5 } });
  type(model, 0, '1');
  expect([await autosave(), disk()]).toEqual([null, ['a1']]);
});

it('autosaves nothing while the branch cannot be learnt', async () => {
  const { bench, model, disk, autosave } = await start([code('a')]);
  bench.intercept = ({ route }) =>
    route === 'branch' && Promise.reject(new Error('No answer'));
  type(model, 0, '1');
  await expect(autosave()).rejects.toThrow('No answer');
  expect(disk()).toEqual(['a']);
  bench.intercept = undefined;
  expect([await autosave(), disk()]).toEqual([null, ['a1']]);
});

it('ends a save that meets a conflict, for those who saw it start', async () => {
  const { context, model, edit } = await start([code('a')]);
  const states: string[] = [];
  context.saveState.connect((_, state) => states.push(state));
  type(model, 0, ' mine');
  edit(cells => (cells[0].source = 'a theirs'));
  await expect(context.save()).rejects.toThrow('changed on disk');
  expect(states).toEqual(['started', 'failed']);
});

it('drops an obstacle to autosave with its cause', async () => {
  const { bench, model, follower, git, edit, newAutosaver, lookLater } =
    await start([code('a')]);
  const autosaver = newAutosaver();
  const around = async (remove: () => unknown) => {
    await autosaver['_run']();
    const before = autosaver.obstacle?.kind;
    await remove();
    await lookLater(1);
    return [before, autosaver.obstacle];
  };
  type(model, 0, ' mine');
  edit(cells => (cells[0].source = 'a theirs'));
  expect(
    await around(() => model.sharedModel.getCell(0).setSource('both'))
  ).toEqual(['markers', null]);
  git.branch = 'other';
  expect(await around(() => (git.branch = 'main'))).toEqual(['held', null]);
  const file = bench.files.get('a.ipynb')!;
  bench.files.clear();
  await follower.look();
  expect(await around(() => bench.files.set('a.ipynb', file))).toEqual([
    'missing',
    null
  ]);
  autosaver.dispose();
});
