// Runs every suite, or one: `npm test -- browser inline` passes "inline" to Playwright.
import './setup.mjs';
import { provideBrowser, python, run, runPackage } from './tools.mjs';

/** @type {Record<string, (args: string[]) => void>} */
const suites = {
  jest: args => runPackage('jest', args),
  pytest: args => {
    const workers = args.length > 0 ? [] : ['--numprocesses=auto'];
    run(python, ['-m', 'pytest', ...workers, ...args]);
  },
  browser: args => {
    provideBrowser();
    const command = ['test', '--config', 'ui-tests', ...args];
    runPackage('@playwright/test', command, 'playwright');
  }
};

const [name, ...args] = process.argv.slice(2);
if (name === undefined) {
  Object.values(suites).forEach(suite => suite([]));
} else if (Object.hasOwn(suites, name)) {
  suites[name](args);
} else {
  console.error(`No suite "${name}": try ${Object.keys(suites).join(', ')}.`);
  process.exit(2);
}
