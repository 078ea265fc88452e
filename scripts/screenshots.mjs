// Makes the manual's pictures, in docs/images/.
import './setup.mjs';
import { provideBrowser, runPackage } from './tools.mjs';

provideBrowser();
runPackage(
  '@playwright/test',
  ['test', '--config', 'ui-tests/screenshots', ...process.argv.slice(2)],
  'playwright'
);
