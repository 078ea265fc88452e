// The `nbscribe` command. The build bundles it, and each file of bundles/, into nbscribe/bin/.
// Node takes longer to read the code of all commands than to clean a small notebook.
import fs from 'node:fs';
import { closestName } from '../core/scrub/options';
import type { Runner } from './commands/runner';
import { Exit } from './failure';
import { OVERVIEW } from './help';
import { say, warn } from './io/terminal';

/** Filled in by the build. */
declare const NBSCRIBE_VERSION: string;

const BUNDLES = new Map([
  ['check', 'cleaning'],
  ['clean', 'cleaning'],
  ['restore', 'repository'],
  ['add-filter', 'repository'],
  ['remove-filter', 'repository'],
  ['status', 'repository'],
  ['refresh', 'repository'],
  ['forget', 'repository'],
  ['filter-process', 'filter'],
  ['diff', 'comparing'],
  ['merge', 'comparing'],
  ['textconv', 'textconv']
]);

const PYTHON_COMMANDS = ['execute', 'verify', 'render', 'freeze', 'import'];

function main([name, ...args]: string[]): number {
  if (parseInt(process.versions.node) < 20) {
    return refuse(
      Exit.unavailable,
      `needs Node 20 or newer, and ${process.execPath} is ${process.version}. Update it, or run: pip install 'nbscribe[node]'`
    );
  }
  if (name === undefined) {
    return refuse(Exit.usage, `name a command.\n\n${OVERVIEW}`);
  }
  if (['--version', '-V', 'version'].includes(name)) {
    say(`nbscribe ${NBSCRIBE_VERSION}`);
    return Exit.ok;
  }
  if (['--help', '-h', 'help'].includes(name)) {
    if (BUNDLES.has(args[0])) {
      return main([args[0], '--help']);
    }
    say(OVERVIEW);
    return Exit.ok;
  }
  const bundle = BUNDLES.get(name);
  if (bundle) {
    const file = `${__dirname}/${bundle}.cjs`;
    if (!fs.existsSync(file)) {
      return refuse(
        Exit.unavailable,
        `${file} is missing. Install nbscribe again.`
      );
    }
    // eslint-disable-next-line @typescript-eslint/no-require-imports
    return (require(file) as { run: Runner<string> }).run(name, args);
  }
  if (PYTHON_COMMANDS.includes(name)) {
    return refuse(
      Exit.unavailable,
      `${name} is part of the Python package. Install that with pip, and use its nbscribe command.`
    );
  }
  const meant = closestName(name, [...BUNDLES.keys(), ...PYTHON_COMMANDS]);
  const hint = meant ? `did you mean ${meant}?` : 'see nbscribe --help';
  return refuse(Exit.usage, `unknown command "${name}"; ${hint}`);
}

function refuse(exitCode: number, message: string): number {
  warn(message);
  return exitCode;
}

const exitCode = main(process.argv.slice(2));
process.exitCode =
  process.argv[2] === 'diff' ? Math.min(exitCode, Exit.trouble) : exitCode;
// Left to itself, Node would wait for its compiler's threads. All is written by now, except
// what the console of Windows takes through a stream.
if (process.platform !== 'win32') {
  process.exit();
}
