import { expect, test } from '@playwright/test';
import { Session } from '../src/core/results/__tests__/session';
import {
  borrowed,
  BORROWED,
  generated,
  runTrial
} from '../src/core/results/__tests__/trial';
import { Tracker } from '../src/core/results/tracker';
import { NO_CORPUS } from '../ui-tests/support/corpus';
import { code, md } from '../ui-tests/support/notebooks';
import { count, createSales, editSource } from '../ui-tests/support/results';
import { closeLab, openLab, race, report } from './measure';

const CORPUS = process.env.NBSCRIBE_CORPUS;

async function time(task: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await task();
  return performance.now() - start;
}

test('false alarms in random edits', async () => {
  test.skip(!CORPUS, NO_CORPUS);
  const seeds = (last: number) =>
    Array.from({ length: last }, (_, at) => at + 1);
  const kinds = {
    generated: seeds(12).map(seed => ({ seed, make: () => generated(seed) })),
    real: BORROWED.flatMap(name =>
      seeds(2).map(seed => ({
        seed,
        make: () => borrowed(`${CORPUS}/${name}`)
      }))
    )
  };
  for (const [kind, trials] of Object.entries(kinds)) {
    const sums = { results: 0, wrong: 0, observed: 0, position: 0 };
    for (const { seed, make } of trials) {
      const [observed, position] = await Promise.all(
        [true, false].map(observes => runTrial(make(), seed, 30, { observes }))
      );
      expect([...observed.faults, ...position.faults]).toEqual([]);
      sums.results += observed.results;
      sums.wrong += observed.wrong;
      sums.observed += observed.falseAlarms;
      sums.position += position.falseAlarms;
    }
    const title = `False alarms in ${kind} notebooks (${sums.results} results, ${sums.wrong} wrong, none missed), to those by position`;
    report(title, sums.observed, sums.position, 'under 0.1', 'marks');
  }
});

test('Run All of real notebooks', async ({ browser }) => {
  test.skip(!CORPUS, NO_CORPUS);
  const lab = await openLab(browser);
  for (const name of ['ProbabilityParadox', 'TwelveBalls', 'Menu']) {
    const { cells } = borrowed(`${CORPUS}/pytudes/${name}.ipynb`);
    const tolerant = cells.map(it =>
      code(it.typed.source, [], { tags: ['raises-exception'] })
    );
    const runAll = (observe: boolean) => async () => {
      await lab.create([...tolerant, md('<< 1 >>')], {
        metadata: { nbscribe: { version: 1, observe } }
      });
      const elapsed = await time(() => lab.runAll());
      await lab.inPanel(({ sessionContext }) => sessionContext.shutdown());
      await lab.close();
      return elapsed;
    };
    const { ours, plain } = await race(5, {
      ours: runAll(true),
      plain: runAll(false)
    });
    report(
      `Run All of ${name}, to the same unobserved`,
      ours,
      plain,
      'at most 1.05'
    );
  }
  await closeLab(lab);
});

test('a kernel with 1 GB of frames', async () => {
  const setup = `import numpy as np, pandas as pd, tracemalloc
def make(rows):
    words = np.array([f"word {n}" for n in range(50_000)], dtype=object)
    numbers = pd.DataFrame(np.random.default_rng(1).random((rows, 8)), columns=list("abcdefgh"))
    return numbers.assign(s=words[np.arange(rows) % 50_000], t=words[np.arange(rows) % 7])
huge, large, medium = make(10_000_000), make(2_000_000), make(200_000)
more = [make(100_000) for _ in range(5)]`;
  const cells = {
    'touches no frame': 'x = 1',
    'looks at one': 'print(huge.a.mean())',
    'changes the largest': 'huge.loc[0, "a"] = 1',
    'changes one of 200,000 rows': 'medium.loc[0, "a"] += 1',
    'uses them all':
      'sizes = [it.memory_usage().sum() for it in (huge, large, medium, *more)]'
  };
  const sessions = await Promise.all(
    [true, false].map(observes => new Session({ observes }).open([]))
  );
  const [observed, unobserved] = sessions;
  await Promise.all(sessions.map(session => session.execute(setup)));
  for (const [what, source] of Object.entries(cells)) {
    const { ours, plain } = await race(7, {
      ours: () => time(() => observed.execute(source)),
      plain: () => time(() => unobserved.execute(source))
    });
    report(
      `A cell that ${what}, to the same unobserved`,
      ours,
      plain,
      'at most 100 ms more'
    );
  }
  const peaks = [];
  for (const session of sessions) {
    await session.execute('tracemalloc.start()');
    for (const source of Object.values(cells)) {
      await session.execute(source);
    }
    peaks.push(
      Number(
        await session.execute('print(tracemalloc.get_traced_memory()[1] / 1e6)')
      )
    );
    await session.close();
  }
  report(
    'The peak of new memory in those cells',
    peaks[0],
    peaks[1],
    'at most 50 MB more',
    'MB'
  );
});

test('Update Results below a slow cell', async ({ browser }) => {
  const lab = await openLab(browser);
  await createSales(lab);
  await editSource(lab, 2, source => `${source}\nimport time\ntime.sleep(15)`);
  const runAll = await time(() => lab.runAll());
  const edits: [string, number, (source: string) => string][] = [
    ['a colour', 5, source => source.replace('steelblue', 'red')],
    ['a sum', 3, source => source.replace('.sum()', '.sum() + 1')],
    [
      'a change to the loaded frame',
      3,
      source => `sales = sales * 2\n${source}`
    ]
  ];
  for (const [what, index, change] of edits) {
    await editSource(lab, index, change);
    await count(lab).waitFor();
    const elapsed = await time(() => lab.command('nbscribe:update-results'));
    await count(lab).waitFor({ state: 'hidden' });
    report(`Update after ${what}, to Run All`, elapsed, runAll, 'at most 0.2');
  }
  await closeLab(lab);
});

test('judging after a keystroke', async () => {
  /** A chain of cells that have all run, each with an output. The first is then typed in. */
  const typing = (size: number) => {
    const tracker = new Tracker({
      files: new Map(),
      language: () => 'python',
      isObserving: () => true,
      newToken: () => String(Math.random())
    });
    const cells = Array.from({ length: size }, (_, at) => {
      const typed = {
        id: `c${at}`,
        type: 'code',
        source: at ? `x${at} = x${at - 1} + 1\nprint(x${at})` : 'x0 = 1',
        tags: []
      };
      const reads = {
        print: [null, '', 0],
        'option:process:': [null, '', 1],
        ...(at > 0 && { [`x${at - 1}`]: ['=1', `c${at - 1}`, 0] })
      };
      const told = {
        kernel: 'k',
        turn: at + 1,
        runs: [{ reads, changes: { [`x${at}`]: '=1' } }]
      };
      const run = tracker.log.addCell(
        { cell: typed.id, source: typed.source, hasFailed: false },
        told
      );
      tracker.addOutputs(typed.id, 1, run, false);
      return { typed, count: 1, hasOutputs: true, values: new Map() };
    });
    return () => {
      cells[0] = {
        ...cells[0],
        typed: { ...cells[0].typed, source: `${cells[0].typed.source}0` }
      };
      return time(async () =>
        expect(tracker.judge(cells).outdated.length).toBe(size)
      );
    };
  };
  const { small, large } = await race(9, {
    small: typing(1000),
    large: typing(10_000)
  });
  report('Judging 10,000 cells, to 1,000', large, small, 'about 10');
});
