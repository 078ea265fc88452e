import { expect, test } from '@playwright/test';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import {
  code,
  markdown,
  notebook,
  texts
} from '../src/core/align/__tests__/samples';
import { mergeNotebooks } from '../src/core/align/merge/notebook';
import { stringify } from '../src/core/jsonstream/write';
import {
  untrustedNotebook,
  type ICell,
  type INotebook
} from '../src/core/notebook/value';
import { writeNotebook } from '../src/core/notebook/write';
import { PROJECT } from '../ui-tests/support/server';
import { peerEnvironment, race, report } from './measure';

const FILES = ['base.ipynb', 'ours.ipynb', 'theirs.ipynb'];

let folder: string;
/** Each of these prints the merge of `FILES`. */
let tools: Record<string, string[]>;

test.beforeAll(() => {
  folder = fs.mkdtempSync(path.join(os.tmpdir(), 'nbscribe-bench-'));
  const python = peerEnvironment('nbdime', ['nbdime']);
  const program = path.join(PROJECT, 'nbscribe/bin/nbscribe.cjs');
  tools = {
    nbscribe: [process.execPath, program, 'merge', '--stdout', ...FILES],
    nbdime: [path.join(path.dirname(python), 'nbmerge'), ...FILES],
    git: ['git', 'merge-file', '--stdout', FILES[1], FILES[0], FILES[2]]
  };
});

test.afterAll(() => fs.rmSync(folder, { recursive: true }));

function writeFiles(versions: INotebook[]): void {
  versions.forEach((notebook, at) => {
    let text = '';
    writeNotebook({ notebook, crlf: false }, part => (text += part));
    fs.writeFileSync(path.join(folder, FILES[at]), text);
  });
}

function run(tool: string) {
  const [program, ...args] = tools[tool];
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: '' };
  const start = performance.now();
  const { status, stdout } = spawnSync(program, args, {
    cwd: folder,
    env,
    maxBuffer: Infinity
  });
  return { time: performance.now() - start, status, stdout: String(stdout) };
}

const distinct = (i: number) =>
  i % 3
    ? code(
        `table_${i} = load("part_${i}.csv")\ntotal_${i} = table_${i}.sum()\nprint(total_${i})`
      )
    : markdown(
        `## Part ${i}\n\nIn region ${i} we sold << total_${i} >> units, more than planned.`
      );

const KINDS: Record<
  string,
  { cell: (i: number) => ICell; editsAll?: boolean }
> = {
  'with ids': { cell: i => ({ ...distinct(i), id: `${i}-cell` }) },
  'with no ids': { cell: distinct },
  'with no ids and 5 distinct cells': { cell: i => distinct(i % 5) },
  'with no ids and every cell edited': { cell: distinct, editsAll: true }
};

/** In every 50 cells, each side edits one, deletes one and adds one, and both edit another. */
function versions(
  size: number,
  { cell, editsAll }: (typeof KINDS)[string]
): INotebook[] {
  const base = Array.from({ length: size }, (_, i) => cell(i));
  const side = (
    name: string,
    offset: number,
    edit: (source: string) => string
  ) =>
    base.flatMap((cell, i) => {
      const step = (i % 50) - offset;
      if (
        step === 0 ||
        i % 50 === 45 ||
        (editsAll && offset === 2 && i % 50 !== 28 && step !== 6)
      ) {
        return { ...cell, source: edit(cell.source) };
      }
      const added = code(
        `${name}_${i}()`,
        cell.id ? { id: `${name}-${i}` } : {}
      );
      return step === 6 ? [] : step === 12 ? [cell, added] : cell;
    });
  return [
    base,
    side('ours', 2, text => `# Checked\n${text}`),
    side('theirs', 22, text => `${text}\n# Done`)
  ].map(cells => notebook(cells));
}

test('a usual notebook', async () => {
  writeFiles(versions(60, KINDS['with ids']));
  expect(run('nbscribe').status).toBe(0);
  const times = await race(
    11,
    Object.fromEntries(
      Object.keys(tools).map(tool => [tool, () => run(tool).time])
    )
  );
  report(
    'Merging 60 cells, to nbdime',
    times.nbscribe,
    times.nbdime,
    'at most 0.1'
  );
  report(
    "Merging 60 cells, to git's text merge",
    times.nbscribe,
    times.git,
    'none'
  );
});

for (const [name, kind] of Object.entries(KINDS)) {
  test(`10,000 cells ${name}`, async () => {
    // In this process, since Node's start would hide how the time grows.
    const merging = (size: number) => {
      const [base, ours, theirs] = versions(size, kind);
      // Turns of equal length meet equally many collections of garbage.
      const repeats = 10_000 / size;
      return () => {
        const start = process.cpuUsage();
        for (let i = 0; i < repeats; i++) {
          expect(mergeNotebooks(base, ours, theirs).conflicts).toBe(0);
        }
        const { user, system } = process.cpuUsage(start);
        return (user + system) / 1000 / repeats;
      };
    };
    const times = await race(9, {
      small: merging(1000),
      large: merging(10_000)
    });
    report(
      `10,000 cells ${name}, to 1,000`,
      times.large,
      times.small,
      'about 10'
    );
    writeFiles(versions(10_000, kind));
    const whole = await race(3, {
      nbscribe: () => run('nbscribe').time,
      git: () => run('git').time
    });
    report(
      `The command on those, to git's text merge`,
      whole.nbscribe,
      whole.git,
      'none'
    );
  });
}

test('the cases that each tool gets right', () => {
  type Rows = [string | null, string, string][];
  const { cases } = JSON.parse(
    fs.readFileSync(path.join(PROJECT, 'tests/cases/merge.json'), 'utf8')
  );
  const fromRows = (rows: Rows) =>
    notebook(
      rows.map(([id, cell_type, source]) => ({
        ...(cell_type === 'code'
          ? code(source)
          : { ...markdown(source), cell_type }),
        ...(id && { id })
      }))
    );
  for (const tool of Object.keys(tools)) {
    const right = cases.filter(({ base, ours, theirs, merged, conflict }) => {
      writeFiles([base ?? [], ours, theirs].map(fromRows));
      if (!base) {
        fs.truncateSync(path.join(folder, FILES[0]));
      }
      const { status, stdout } = run(tool);
      try {
        const result = texts(untrustedNotebook(JSON.parse(stdout)));
        return merged
          ? status === 0 &&
              stringify(result) === stringify(merged.map(row => row.slice(-2)))
          : status !== 0 &&
              conflict.every(text => result.join().includes(text));
      } catch {
        return false;
      }
    });
    console.log(`${tool}: ${right.length} of ${cases.length} cases`);
  }
});
