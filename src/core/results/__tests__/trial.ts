// Random edits, runs, deletions, moves and file changes, each followed by a run from the top.
import fs from 'node:fs';
import { cell, Session } from './session';

type Random = (below: number) => number;

export function seeded(seed: number): Random {
  let state = seed * 2654435761 + 1;
  return below => {
    state = (Math.imul(state, 1103515245) + 12345) >>> 0;
    return Math.floor((state / 2 ** 32) * below);
  };
}

const pick = <T>(random: Random, items: readonly T[]) =>
  items[random(items.length)];

/** `N`, `L`, `D`, `A` and `F` stand for a number, a list, a frame, an array and a function. */
const MAKERS = {
  N: [
    'N = #',
    'N = N + #',
    'N = sum(L)',
    'N = len(D)',
    'N = int(D.v.sum())',
    'N = F(#)',
    'N = random.randrange(99)',
    "N = len(D.query('v > @N'))",
    'N = int(A.sum())',
    "N = int(open('n.txt').read())"
  ],
  L: [
    'L = [#, #]',
    'L = L',
    'L = L + [N]',
    'L = sorted(L)',
    'L = [x * N for x in L]',
    'L = D.v.tolist()'
  ],
  D: [
    "D = pd.read_csv('t#.csv')",
    'D = D[D.v > #]',
    'D = D',
    'D = D.assign(v=D.v + N)',
    "D = pd.DataFrame({'v': L})"
  ],
  A: ['A = np.arange(#, 12)', 'A = A[1:]', 'A = A * N'],
  F: [
    'def F(x):\n    return x * #',
    'def F(x):\n    return x + N',
    'F = lambda x: x + len(L)'
  ]
};
const CHANGERS = [
  'L.append(#)',
  'N += #',
  "D['v'] *= 2",
  "D.loc[D.v > #, 'v'] = N",
  'A += #',
  'A[-1:] = N',
  'if N > #:\n    L.append(N)',
  'for x in L:\n    N = x',
  'random.seed(#)',
  "pd.set_option('display.precision', #)"
];
const LOOKERS = [
  'print(N)',
  'print(L)',
  'D.head(#)',
  'D.v.describe()',
  'print(A.sum())',
  'print(F(#))',
  '(D.v / 7).tail(2)'
];
const EXPRESSIONS = ['N', 'sum(L)', 'len(D)', 'D.v.sum()', 'A.sum()', 'F(2)'];

const csv = (random: Random) =>
  `v\n${[0, 0, 0, 0, 0].map(() => random(20)).join('\n')}\n`;

/** Writes cells that use the names which the cells above them bind. */
class Author {
  constructor(private _random: Random) {}

  private _count = 0;

  write(above: string[]) {
    const random = this._random;
    const bound = [
      ...above.join('\n').matchAll(/^(?:def )?([nldaf]\d+)(?: =|\()/gm)
    ].map(it => it[1]);
    const fill = (template: string, isMaker: boolean) => {
      let isFirst = isMaker;
      return template.replace(/\b[NLDAF]\b|t#|#/g, word => {
        if (word.endsWith('#')) {
          return word === '#' ? String(1 + random(6)) : `t${random(2)}`;
        }
        const known = bound.filter(name => name[0] === word.toLowerCase());
        const isNew = isFirst && (known.length === 0 || random(5) > 0);
        isFirst = false;
        return isNew
          ? word.toLowerCase() + ++this._count
          : known.length > 0
            ? pick(random, known)
            : '?';
      });
    };
    for (;;) {
      const kind = random(10);
      const source =
        kind < 4
          ? fill(pick(random, pick(random, Object.values(MAKERS))), true)
          : kind < 8
            ? fill(pick(random, kind < 6 ? CHANGERS : LOOKERS), false)
            : `<< ${fill(pick(random, EXPRESSIONS), false)} >>`;
      if (!source.includes('?')) {
        return cell(
          `c${++this._count}`,
          kind < 8 ? 'code' : 'markdown',
          source
        );
      }
    }
  }
}

export interface ITrial {
  cells: ReturnType<typeof cell>[];
  files: Record<string, string>;
  author?: Author;
}

export function generated(seed: number, size = 30): ITrial {
  const random = seeded(seed);
  const author = new Author(random);
  const cells = [
    cell(
      'top',
      'code',
      'import random\nimport numpy as np, pandas as pd\nrandom.seed(0)'
    )
  ];
  while (cells.length < size) {
    cells.push(author.write(cells.map(it => it.typed.source)));
  }
  return {
    cells,
    author,
    files: { 't0.csv': csv(random), 't1.csv': csv(random), 'n.txt': '3' }
  };
}

/** The code cells of someone else's notebook, with the random numbers made repeatable. */
export function borrowed(file: string): ITrial {
  const sources = JSON.parse(fs.readFileSync(file, 'utf8'))
    .cells.filter(it => it.cell_type === 'code')
    .map(it => [it.source].flat().join(''))
    .filter(source => source.trim());
  const top = cell('top', 'code', 'import random\nrandom.seed(0)');
  return {
    cells: [
      top,
      ...sources.map((source, at) => cell(`c${at}`, 'code', source))
    ],
    files: {}
  };
}

export interface ITally {
  /** What went wrong, each with the steps that led there. */
  faults: string[];
  results: number;
  wrong: number;
  falseAlarms: number;
}

/** Take `count` random steps. After a few of them comes Update Results, as it would in use. */
export async function runTrial(
  { cells, files, author }: ITrial,
  seed: number,
  count: number,
  options = { observes: true }
): Promise<ITally> {
  const random = seeded(seed + 1000);
  const tally: ITally = { faults: [], results: 0, wrong: 0, falseAlarms: 0 };
  const session = await new Session(options).open(cells, files);
  const steps: string[] = [];
  const fault = (what: string, details: unknown) => {
    const notebook = session.cells.map(
      ({ typed }) => `${typed.id}: ${typed.source}`
    );
    tally.faults.push(
      [what, JSON.stringify(details), ...steps.slice(-12), ...notebook].join(
        '\n'
      )
    );
  };
  const compare = async (mustBeCurrent: boolean) => {
    const results = await session.results();
    const missed = results.filter(it => it.shown !== it.right && !it.reason);
    const torn = results.filter(it => it.isRefused !== !!it.reason);
    const left = mustBeCurrent ? results.filter(it => it.reason) : [];
    for (const [what, found] of Object.entries({ missed, torn, left })) {
      if (found.length > 0) {
        fault(what, found.slice(0, 3));
      }
    }
    return results;
  };

  try {
    await session.runAll();
    let sound = session.cells.map(it => ({ it, typed: it.typed }));
    for (let turn = 1; turn <= count && tally.faults.length === 0; turn++) {
      steps.push(await takeStep(session, random, author));
      const results = await compare(false);
      tally.results += results.length;
      tally.wrong += results.filter(it => it.shown !== it.right).length;
      tally.falseAlarms += results.filter(
        it => it.shown === it.right && it.reason && !it.isPastFailure
      ).length;
      if (turn % 3 === 0) {
        session.ran = [];
        let outcome = await session.update();
        if (outcome === 'failed') {
          await compare(false);
          // The author goes back to the last version that ran.
          session.cells = sound.map(({ it, typed }) =>
            Object.assign(it, { typed })
          );
          outcome = await session.update();
        }
        steps.push(`update: ${outcome}, ${session.ran.join(' ')}`);
        if (outcome === 'stuck') {
          fault('stuck', null);
        }
        await compare(outcome === 'done');
        sound = session.cells.map(it => ({ it, typed: it.typed }));
      }
    }
  } finally {
    await session.close();
  }
  return tally;
}

/** Gives the step in words. */
async function takeStep(
  session: Session,
  random: Random,
  author?: Author
): Promise<string> {
  const at = 1 + random(session.cells.length - 1);
  const own = session.cells[at];
  const { id, source, type } = own.typed;
  const above = session.cells.slice(0, at).map(it => it.typed.source);
  const [kind, runs, number, place] = [
    random(20),
    random(4) > 0,
    random(1000),
    random(5)
  ];
  const thenRun = async (target: string, words: string) => {
    await session.settle();
    return runs
      ? session.run(target).then(() => `${words}, and run it`)
      : words;
  };
  if (kind < 6) {
    const digits = [...source.matchAll(/(?<![\w.'"])\d(?![\w.])/g)];
    const digit = digits[number % digits.length];
    const edited = digit
      ? source.slice(0, digit.index) +
        ((Number(digit[0]) + 5) % 6 || 1) +
        source.slice(digit.index + 1)
      : `${source}\n${type === 'code' ? '#' : ''} A note.`;
    session.edit(id, edited);
    return thenRun(id, `edit ${id}, which was ${source}`);
  }
  if (kind < 9 && author) {
    const added = author.write(above);
    session.insert(session.cells[at - 1].typed.id, added);
    return thenRun(added.typed.id, `insert ${added.typed.id}`);
  }
  if (kind < 13) {
    await session.run(id);
    return `run ${id}`;
  }
  if (kind < 15) {
    session.delete(id);
    return `delete ${id}: ${source}`;
  }
  if (kind < 17) {
    session.delete(id);
    session.cells.splice(Math.max(1, at + place - 2), 0, own);
    return thenRun(id, `move ${id} by ${place - 2}`);
  }
  if (kind === 17 && author) {
    const name = ['t0.csv', 't1.csv', 'n.txt'][number % 3];
    const text = name === 'n.txt' ? String(place) : csv(random);
    // By position, no change of a file can be seen.
    if (session.options.observes) {
      session.write(name, text);
    }
    return `write ${name}`;
  }
  if (kind === 18 && type === 'code') {
    await session.console(source);
    return `run the code of ${id} in a console`;
  }
  await (place === 0
    ? session.restart()
    : place === 1
      ? session.reopen()
      : session.runAll());
  return ['restart', 'reopen'][place] ?? 'run all';
}

/** Those of the real notebooks that need no data file, and run in under a second. */
export const BORROWED = [
  'DocstringFixpoint',
  'ElementSpelling',
  'Menu',
  'Cheryl-and-Eve'
].map(name => `pytudes/${name}.ipynb`);
