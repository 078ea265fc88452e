import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { PROJECT, PYTHON } from './server';

/** The Python of a virtual environment under build/ with these packages, made once. */
export function environment(name: string, packages: string[]): string {
  const folder = path.join(PROJECT, 'build', name);
  const python = path.join(
    folder,
    process.platform === 'win32' ? 'Scripts/python.exe' : 'bin/python'
  );
  const stamp = path.join(folder, 'packages.txt');
  if (
    !fs.existsSync(stamp) ||
    fs.readFileSync(stamp, 'utf8') !== packages.join()
  ) {
    execFileSync(PYTHON, ['-m', 'venv', '--clear', folder]);
    pip(python, 'install', ...packages);
    fs.writeFileSync(stamp, packages.join());
  }
  return python;
}

export function pip(python: string, ...args: string[]): void {
  execFileSync(python, ['-m', 'pip', '-q', ...args], { stdio: 'pipe' });
}

/** A folder under build/ with these npm packages in its node_modules, made once. */
export function nodeEnvironment(name: string, packages: string[]): string {
  const folder = path.join(PROJECT, 'build', name);
  const stamp = path.join(folder, 'packages.txt');
  if (
    !fs.existsSync(stamp) ||
    fs.readFileSync(stamp, 'utf8') !== packages.join()
  ) {
    fs.mkdirSync(folder, { recursive: true });
    fs.writeFileSync(path.join(folder, 'package.json'), '{}');
    execFileSync(
      'npm',
      ['install', '--no-audit', '--ignore-scripts', ...packages],
      {
        cwd: folder,
        stdio: 'pipe',
        shell: process.platform === 'win32'
      }
    );
    fs.writeFileSync(stamp, packages.join());
  }
  return folder;
}
