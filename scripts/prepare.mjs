// Builds the npm package when npm packs it or installs it from git, as pre-commit has it do.
import fs from 'node:fs';
import path from 'node:path';
import { root, run } from './tools.mjs';

// A global installation from git gets here without the development dependencies.
const npm = process.env.npm_execpath;
if (npm && !fs.existsSync(path.join(root, 'node_modules/esbuild'))) {
  const flags = ['--global=false', '--include=dev', '--ignore-scripts'];
  run(process.execPath, [npm, 'ci', ...flags]);
}
run(process.execPath, ['scripts/build.mjs', '--npm-only']);
