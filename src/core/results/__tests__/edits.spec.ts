// Edits and runs as people make them, each checked against a run from the top.
import own from '../../../../tests/cases/observed.json';
import shared from '../../../../tests/cases/edits.json';
import { Bridge } from './bridge';
import { cell, Session } from './session';

let bridge: Bridge;
let session: Session;
beforeAll(() => void (bridge = new Bridge()));
afterAll(() => bridge.close());
afterEach(() => session.close());

async function take([action, ...args]: string[]) {
  const [first, second, third] = args;
  const actions = {
    edit: () => session.edit(first, second),
    insert: () =>
      session.insert(
        first,
        cell(second, third.includes('<< ') ? 'markdown' : 'code', third)
      ),
    delete: () => session.delete(first),
    write: () => session.write(first, second),
    run: () => session.run(first),
    'run-all': () => session.runAll(),
    console: () => session.console(first),
    restart: () => session.restart(),
    reopen: () => session.reopen()
  };
  await actions[action]();
  await session.settle();
}

it.each([...shared.cases, ...own.cases])(
  '$name',
  async ({
    cells,
    files,
    steps,
    spared,
    untouched,
    reasons = {},
    restarts
  }) => {
    session = new Session({ observes: true, bridge });
    await session.open(
      cells.map(([id, type, source]) => cell(id, type, source)),
      files
    );
    await session.runAll();
    const first = await session.results();
    expect(first.filter(it => it.reason || it.shown !== it.right)).toEqual([]);

    for (const step of steps) {
      await take(step);
    }
    const results = await session.results();
    expect(results.filter(it => !it.reason && it.shown !== it.right)).toEqual(
      []
    );
    expect(results.filter(it => it.reason && spared.includes(it.id))).toEqual(
      []
    );
    expect(results.filter(it => it.isRefused !== !!it.reason)).toEqual([]);
    for (const [id, reason] of Object.entries(reasons)) {
      expect(results.find(it => it.id === id)?.reason).toMatchObject(reason!);
    }

    session.ran = [];
    expect(await session.update()).toBe('done');
    const updated = await session.results();
    expect(updated.length).toBeGreaterThan(0);
    expect(
      updated.filter(it => it.reason || it.isRefused || it.shown !== it.right)
    ).toEqual([]);
    expect(session.ran.filter(id => untouched.includes(id))).toEqual([]);
    if (restarts !== undefined) {
      expect(session.ran.includes('restart')).toBe(restarts);
    }
  },
  120_000
);
