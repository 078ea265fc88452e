// Runs the benchmarks whose file names match the arguments, or all of them.
import './setup.mjs';
import { provideBrowser, runPackage } from './tools.mjs';

provideBrowser();
runPackage(
  '@playwright/test',
  ['test', '--config', 'benchmarks', ...process.argv.slice(2)],
  'playwright'
);
