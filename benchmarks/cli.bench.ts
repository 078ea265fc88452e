import { expect, test } from '@playwright/test';
import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { corpus, NO_CORPUS } from '../ui-tests/support/corpus';
import { pip } from '../ui-tests/support/environment';
import { PROJECT } from '../ui-tests/support/server';
import { peerEnvironment, race, report } from './measure';

const FROM_NODE = [
  process.execPath,
  path.join(PROJECT, 'nbscribe/bin/nbscribe.cjs')
];
const JQ =
  '(.cells[] | select(has("outputs"))) += {outputs: [], execution_count: null}';
const env = {
  ...process.env,
  // It would slow the empty Node down, and so flatter the ratio.
  NODE_EXTRA_CA_CERTS: '',
  GIT_CONFIG_GLOBAL: os.devNull,
  GIT_CONFIG_NOSYSTEM: '1'
};

let folder: string;
/** The Python of an environment that has nbscribe as pip installs it, and nothing else. */
let python: string;
/** The command there, which starts Python and then Node. */
let nbscribe: string[];
/** Each of these cleans standard input to standard output. */
let peers: Record<string, string[]>;

test.beforeAll(() => {
  folder = fs.mkdtempSync(path.join(os.tmpdir(), 'nbscribe-bench-'));
  fs.writeFileSync(path.join(folder, 'empty.cjs'), '');
  // Older versions of pip write a command that takes longer to start.
  python = peerEnvironment('installed', ['pip>=25.2']);
  // The set-up has just built all that goes into the package.
  process.env.SKIP_JUPYTER_BUILDER = '1';
  pip(python, 'install', '--no-deps', '--force-reinstall', PROJECT);
  nbscribe = [path.join(path.dirname(python), 'nbscribe')];
  const cleaners = peerEnvironment('cleaners', [
    'nb-clean',
    'nbwipers',
    'nbstripout-fast',
    'nbstripout'
  ]);
  const bin = (name: string) => path.join(path.dirname(cleaners), name);
  peers = {
    'nb-clean': [bin('nb-clean'), 'clean'],
    nbwipers: [bin('nbwipers'), 'clean', '-'],
    'nbstripout-fast': [bin('nbstripout-fast'), '--ignore-git-nb-config'],
    nbstripout: [bin('nbstripout')],
    ...(spawnSync('jq', ['--version']).status === 0 && {
      jq: ['jq', '--indent', '1', JQ]
    })
  };
});

test.afterAll(() => fs.rmSync(folder, { recursive: true }));

/** The milliseconds that a command takes, and what it says on standard error. */
function run(
  [program, ...args]: string[],
  { cwd = folder, input = os.devNull, expected = 0 } = {}
) {
  const stdin = fs.openSync(input, 'r');
  // `cat` stands for merely reading the input.
  const stdout = program === 'cat' ? 'ignore' : 'pipe';
  const start = performance.now();
  const { status, stderr } = spawnSync(program, args, {
    cwd,
    env,
    stdio: [stdin, stdout, 'pipe'],
    maxBuffer: Infinity
  });
  const time = performance.now() - start;
  fs.closeSync(stdin);
  expect(status, `${program}: ${stderr}`).toBe(expected);
  return { time, stderr: String(stderr) };
}

function each<T>(commands: Record<string, T>, measure: (command: T) => number) {
  return Object.fromEntries(
    Object.entries(commands).map(([name, command]) => [
      name,
      () => measure(command)
    ])
  );
}

/** Race those that compete, and run the two that are far behind just once. */
async function compare(
  title: string,
  rounds: number,
  commands: Record<string, string[]>,
  measure: (command: string[]) => number,
  target: string
) {
  const { nbstripout, jq, ...quick } = { ...peers, ...commands };
  const times = await race(rounds, each(quick, measure));
  Object.assign(
    times,
    { nbstripout: measure(nbstripout) },
    jq && { jq: measure(jq) }
  );
  for (const name of Object.keys(peers)) {
    report(`${title}, to ${name}`, times.nbscribe, times[name], target);
  }
  return times;
}

/** Race nb-clean, which is spared the start of Node and Python, and allow nbscribe for those. */
async function compareWithStarts(
  title: string,
  args: string[],
  options: Parameters<typeof run>[1]
) {
  const times = await race(15, {
    nbscribe: () => run([...nbscribe, ...args], options).time,
    peer: () => run([peers['nb-clean'][0], ...args], options).time,
    node: () => run([process.execPath, 'empty.cjs']).time,
    python: () => run([python, '-c', '']).time
  });
  report(`${title}, to nb-clean`, times.nbscribe, times.peer, 'none');
  report(
    `${title}, to nb-clean and both starts`,
    times.nbscribe,
    times.peer + times.node + times.python,
    'at most 1'
  );
}

const OUTPUTS = {
  images: () => ({
    data: {
      'image/png': randomBytes(150_000).toString('base64'),
      'text/plain': ['<Figure>']
    },
    metadata: {},
    output_type: 'display_data'
  }),
  logs: () => ({
    name: 'stdout',
    output_type: 'stream',
    text: Array.from(
      { length: 2500 },
      (_, step) =>
        `epoch 3, step ${step}: loss ${Math.random()}, "lr" 0.001, 12 ms/step\n`
    )
  })
};

function writeNotebook(size: number, output: object): string {
  const file = path.join(folder, 'generated.ipynb');
  const cell = {
    cell_type: 'code',
    execution_count: 1,
    metadata: {},
    outputs: [output],
    source: ['run()']
  };
  const notebook = {
    cells: [cell],
    metadata: {},
    nbformat: 4,
    nbformat_minor: 4
  };
  const [, head, body, tail] = /^(.*?\[)(.*)(\n \].*)$/s.exec(
    JSON.stringify(notebook, null, 1)
  )!;
  fs.writeFileSync(file, head + body);
  for (let written = body.length; written < size; written += body.length) {
    fs.appendFileSync(file, `,${body}`);
  }
  fs.appendFileSync(file, tail, { flush: true });
  return file;
}

function reportMemory(title: string, input: string): void {
  // A child's `maxRSS` starts at that of its parent, so a small process has to start it.
  const measure = `import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr)`;
  const { stderr } = run([python, '-c', measure, ...nbscribe, 'clean'], {
    input
  });
  const bytes = Number(stderr) * (process.platform === 'darwin' ? 1 : 1024);
  report(`${title}, peak memory`, bytes / 1e6, 100, 'under 1', 'MB');
}

/** A folder of 136 notebooks, made from the 34 largest real ones. */
function writeRealNotebooks(name: string): string {
  // Those with outputs that every tool accepts; the ones in Rust are the strictest.
  const { nbstripout, jq, ...strict } = peers;
  const files = corpus().filter(file => {
    const options = {
      cwd: folder,
      input: fs.readFileSync(file),
      maxBuffer: Infinity
    };
    return (
      options.input.includes('"output_type"') &&
      [[...FROM_NODE, 'clean'], ...Object.values(strict)].every(
        ([program, ...args]) => spawnSync(program, args, options).status === 0
      )
    );
  });
  test.skip(files.length === 0, NO_CORPUS);
  files.sort((a, b) => fs.statSync(b).size - fs.statSync(a).size).splice(34);
  const cwd = path.join(folder, name);
  fs.mkdirSync(cwd);
  let size = 0;
  for (let index = 0; index < 136; index++) {
    // Git would write equal notebooks only once.
    const text = fs
      .readFileSync(files[index % files.length], 'utf8')
      .replace(/"source": \[\s*"/, `$&${index} `);
    fs.writeFileSync(path.join(cwd, `${index}.ipynb`), text);
    size += Buffer.byteLength(text);
  }
  console.log(
    `136 notebooks of ${(size / 1e6).toFixed(1)} MB, from ${files.length} real ones`
  );
  return cwd;
}

test('clean of 10,000 small cells', async () => {
  const cells = Array.from({ length: 10_000 }, (_, at) => ({
    cell_type: 'code',
    execution_count: at + 1,
    id: `cell-${at}`,
    metadata: {},
    outputs: [{ name: 'stdout', output_type: 'stream', text: [`${at}\n`] }],
    source: [`x = ${at}\n`, 'print(x)']
  }));
  const input = path.join(folder, 'cells.ipynb');
  const notebook = { cells, metadata: {}, nbformat: 4, nbformat_minor: 5 };
  fs.writeFileSync(input, JSON.stringify(notebook, null, 1));
  await compareWithStarts('10,000 cells', ['clean'], { input });
});

test('check of 136 real notebooks', async () => {
  const cwd = writeRealNotebooks('checked');
  await compareWithStarts('check', ['check', '.'], { cwd, expected: 1 });
});

test('git add of 136 real notebooks', async () => {
  const cwd = writeRealNotebooks('repository');
  const add = (command: string[]) => {
    fs.rmSync(path.join(cwd, '.git'), { recursive: true, force: true });
    run(['git', 'init'], { cwd });
    if (command === nbscribe) {
      run([...nbscribe, 'add-filter'], { cwd });
    } else {
      // Git spares itself the shell if nothing is quoted.
      const words = command.map(word =>
        /^[\w/.-]+$/.test(word) ? word : `'${word}'`
      );
      run(['git', 'config', 'filter.peer.clean', words.join(' ')], { cwd });
      run(['git', 'config', 'filter.peer.required', 'true'], { cwd });
      fs.writeFileSync(
        path.join(cwd, '.git/info/attributes'),
        '*.ipynb filter=peer\n'
      );
    }
    return run(['git', 'add', '.'], { cwd }).time;
  };
  await compare('git add', 7, { nbscribe }, add, 'at most 0.5');
});

for (const [kind, output] of Object.entries(OUTPUTS)) {
  test(`200 MB of ${kind}`, async () => {
    const title = `200 MB of ${kind}`;
    const input = writeNotebook(200e6, output());
    const commands = { nbscribe: [...nbscribe, 'clean'], cat: ['cat'] };
    const measure = (command: string[]) => run(command, { input }).time;
    const times = await compare(title, 5, commands, measure, 'at most 0.5');
    report(`${title}, to cat`, times.nbscribe, times.cat, 'at most 4');
    reportMemory(title, input);
  });
}

test('2 GB of images', () => {
  reportMemory('2 GB of images', writeNotebook(2e9, OUTPUTS.images()));
});

test('one small notebook', async () => {
  const title = 'One small notebook';
  const input = writeNotebook(5000, {
    name: 'stdout',
    output_type: 'stream',
    text: ['42\n']
  });
  const commands = {
    nbscribe: [...nbscribe, 'clean'],
    direct: [...FROM_NODE, 'clean'],
    node: [process.execPath, 'empty.cjs']
  };
  const measure = (command: string[]) => run(command, { input }).time;
  const times = await compare(title, 41, commands, measure, 'none');
  report(
    `${title} straight from Node, to an empty Node`,
    times.direct,
    times.node,
    'at most 1.5'
  );
  report(`${title}, to an empty Node`, times.nbscribe, times.node, 'none');
});
