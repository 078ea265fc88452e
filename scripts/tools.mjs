// Running the project's tools. Only Node's own modules: this loads before `npm ci`.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = path.dirname(path.dirname(fileURLToPath(import.meta.url)));
export const venv = path.join(root, '.venv');

const windows = process.platform === 'win32';
const venvBin = path.join(venv, windows ? 'Scripts' : 'bin');
export const python = path.join(venvBin, windows ? 'python.exe' : 'python');

/**
 * Run a program in the project's root with .venv first on PATH; exit if it fails.
 * @param {string} program
 * @param {string[]} args
 * @param {Record<string, string>} [env]
 */
export function run(program, args, env = {}) {
  const PATH = [venvBin, process.env.PATH].join(path.delimiter);
  const { status, error } = spawnSync(program, args, {
    cwd: root,
    stdio: 'inherit',
    env: { ...process.env, PATH, ...env }
  });
  if (status !== 0) {
    console.error(`Failed: ${program} ${args.join(' ')}`, error?.message ?? '');
    process.exit(status ?? 1);
  }
}

/**
 * Run a command of an installed npm package without a shell.
 * @param {string} name The package.
 * @param {string[]} args
 * @param {string} [command] The command, where its name is not the package's.
 */
export function runPackage(name, args, command = name) {
  const folder = path.join(root, 'node_modules', name);
  const manifest = fs.readFileSync(path.join(folder, 'package.json'), 'utf8');
  const { bin } = JSON.parse(manifest);
  const script = typeof bin === 'string' ? bin : bin[command];
  run(process.execPath, [path.join(folder, script), ...args]);
}

/**
 * The first of these programs that is on PATH.
 * @param {string[]} names
 * @returns {string | undefined}
 */
export function findProgram(names) {
  const folders = (process.env.PATH ?? '').split(path.delimiter);
  return names
    .flatMap(name =>
      folders.map(folder => path.join(folder, windows ? `${name}.exe` : name))
    )
    .find(file => fs.existsSync(file));
}

/** Point the browser tests at the Chromium on PATH, or else download Playwright's. */
export function provideBrowser() {
  const chromium =
    process.env.NBSCRIBE_CHROMIUM ??
    findProgram([
      // The quickest to open a page, and the kind that Playwright itself prefers.
      'chromium-headless-shell',
      'chromium',
      'chromium-browser',
      'google-chrome'
    ]);
  if (chromium) {
    process.env.NBSCRIBE_CHROMIUM = chromium;
  } else {
    runPackage('@playwright/test', ['install', 'chromium'], 'playwright');
  }
}
