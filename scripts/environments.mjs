// Builds the wheel and tries it in each environment of docs/compatibility.md.
import './setup.mjs';
import fs from 'node:fs';
import path from 'node:path';
import { provideBrowser, python, root, run, runPackage } from './tools.mjs';

fs.rmSync(path.join(root, 'build/wheel'), { recursive: true, force: true });
// The set-up has just built all that goes into it.
run(python, ['-m', 'build', '--wheel', '--outdir', 'build/wheel'], {
  SKIP_JUPYTER_BUILDER: '1'
});
provideBrowser();
runPackage(
  '@playwright/test',
  ['test', '--config', 'ui-tests/environments', ...process.argv.slice(2)],
  'playwright'
);
