// Installs and builds whatever is missing or out of date.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { python, root, run, venv } from './tools.mjs';

const NOT_SOURCE = /__tests__|__pycache__|\.generated\./;

/**
 * @param {string} name A file or folder, relative to the root.
 * @returns {string[]}
 */
function sourceFiles(name) {
  const file = path.join(root, name);
  if (NOT_SOURCE.test(name)) {
    return [];
  }
  return fs.statSync(file).isDirectory()
    ? fs.readdirSync(file).flatMap(child => sourceFiles(path.join(name, child)))
    : [name];
}

/**
 * Run `action` unless it has already run on these inputs.
 * @param {string} title
 * @param {string} stamp Lies among the results, so that deleting them resets it.
 * @param {string[]} inputs
 * @param {() => void} action
 */
function step(title, stamp, inputs, action) {
  const hash = createHash('sha256');
  for (const name of inputs.flatMap(sourceFiles).sort()) {
    hash.update(name).update(fs.readFileSync(path.join(root, name)));
  }
  const digest = hash.digest('hex');
  const file = path.join(root, stamp);
  if (!fs.existsSync(file) || fs.readFileSync(file, 'utf8') !== digest) {
    console.log(`nbscribe: ${title}`);
    action();
    fs.writeFileSync(file, digest);
  }
}

/** @returns {string} */
function systemPython() {
  const check = 'import sys; sys.exit(sys.version_info < (3, 10))';
  const found = ['python3', 'python', 'py'].find(
    name => spawnSync(name, ['-c', check]).status === 0
  );
  if (!found) {
    console.error('nbscribe needs Python 3.10 or newer on PATH.');
    process.exit(1);
  }
  return found;
}

step(
  'installing npm packages',
  'node_modules/.nbscribe-stamp',
  ['package-lock.json'],
  () => {
    const npm = process.env.npm_execpath;
    const args = ['ci', '--ignore-scripts'];
    run(npm ? process.execPath : 'npm', npm ? [npm, ...args] : args);
  }
);

step(
  'installing Python packages',
  '.venv/.nbscribe-stamp',
  ['requirements-dev.txt'],
  () => {
    if (!fs.existsSync(python)) {
      run(systemPython(), ['-m', 'venv', venv]);
    }
    run(python, ['-m', 'pip', 'install', '-q', '-r', 'requirements-dev.txt']);
    run(python, ['-m', 'bash_kernel.install', '--sys-prefix']);
  }
);

step(
  'building',
  'nbscribe/labextension/.nbscribe-stamp',
  [
    'src',
    'style',
    'schema',
    'nbscribe/kernels',
    'scripts/build.mjs',
    'package.json',
    'package-lock.json',
    'tsconfig.json'
  ],
  () => run(process.execPath, ['scripts/build.mjs'])
);

step(
  'installing nbscribe into .venv',
  '.venv/.nbscribe-link-stamp',
  ['pyproject.toml', 'jupyter-config'],
  () => {
    const link = path.join(venv, 'share/jupyter/labextensions/nbscribe');
    // Or pip would uninstall the previous copy through the link, deleting the build.
    fs.rmSync(link, { recursive: true, force: true });
    run(python, ['-m', 'pip', 'install', '-q', '-e', '.'], {
      SKIP_JUPYTER_BUILDER: '1'
    });
    fs.rmSync(link, { recursive: true, force: true });
    fs.symlinkSync(path.join(root, 'nbscribe/labextension'), link, 'junction');
  }
);
