// The `nbscribe` command. The build bundles it into nbscribe/bin/.
import { closestName } from '../core/scrub/options';
import { parseArguments, usage } from './arguments';
import { check } from './commands/check';
import { clean } from './commands/clean';
import type { ICommand } from './commands/command';
import { forget } from './commands/forget';
import { addFilter, removeFilter } from './commands/install';
import { loadCommand, ON_DEMAND } from './commands/ondemand';
import { filterProcess } from './commands/plumbing';
import { refresh } from './commands/refresh';
import { restore } from './commands/restore';
import { status } from './commands/status';
import { Exit, Failure, toFailure } from './failure';
import { OVERVIEW, RULE_HELP } from './help';
import { clearProgress, say, warn } from './io/terminal';
import { expandWildcards } from './wildcards';

/** Filled in by the build. */
declare const NBSCRIBE_VERSION: string;

const COMMANDS = new Map<string, ICommand>([
  ['check', check],
  ['clean', clean],
  ['restore', restore],
  ['add-filter', addFilter],
  ['remove-filter', removeFilter],
  ['status', status],
  ['refresh', refresh],
  ['forget', forget],
  ['filter-process', filterProcess]
]);

const PYTHON_COMMANDS = ['execute', 'verify', 'render', 'freeze', 'import'];

function run([name, ...args]: string[]): number {
  if (name === undefined) {
    throw usage(`name a command.\n\n${OVERVIEW}`);
  }
  if (['--version', '-V', 'version'].includes(name)) {
    say(`nbscribe ${NBSCRIBE_VERSION}`);
    return Exit.ok;
  }
  if (['--help', '-h', 'help'].includes(name)) {
    if (COMMANDS.has(args[0]) || loadCommand(args[0])) {
      return run([args[0], '--help']);
    }
    say(OVERVIEW);
    return Exit.ok;
  }
  const command = commandNamed(name);
  const parsed = parseArguments(args, command);
  if (parsed.switches.has('help')) {
    say(command.takesRules ? `${command.help}\n\n${RULE_HELP}` : command.help);
    return Exit.ok;
  }
  // There the shell leaves wildcards to the program.
  return command.run(
    process.platform === 'win32'
      ? { ...parsed, paths: parsed.paths.flatMap(expandWildcards) }
      : parsed
  );
}

function commandNamed(name: string): ICommand {
  const command = COMMANDS.get(name) ?? loadCommand(name);
  if (command) {
    return command;
  }
  if (PYTHON_COMMANDS.includes(name)) {
    throw new Failure(
      Exit.unavailable,
      `${name} is part of the Python package. Install that with pip, and use its nbscribe command.`
    );
  }
  const meant = closestName(name, [
    ...COMMANDS.keys(),
    ...ON_DEMAND,
    ...PYTHON_COMMANDS
  ]);
  const hint = meant ? `did you mean ${meant}?` : 'see nbscribe --help';
  throw usage(`unknown command "${name}"; ${hint}`);
}

try {
  if (parseInt(process.versions.node) < 20) {
    throw new Failure(
      Exit.unavailable,
      `needs Node 20 or newer, and ${process.execPath} is ${process.version}. Update it, or run: pip install 'nbscribe[node]'`
    );
  }
  process.exitCode = run(process.argv.slice(2));
  clearProgress();
} catch (error) {
  const failure = toFailure(error);
  process.exitCode =
    loadCommand(process.argv[2])?.failureExit ?? failure.exitCode;
  warn(failure.message);
}
// Left to itself, Node would wait for its compiler's threads. All is written by now, except
// what the console of Windows takes through a stream.
if (process.platform !== 'win32') {
  process.exit();
}
