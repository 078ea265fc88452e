import { parseArguments } from '../arguments';
import { Exit, toFailure } from '../failure';
import { RULE_HELP } from '../help';
import { clearProgress, say, warn } from '../io/terminal';
import { expandWildcards } from '../wildcards';
import type { ICommand } from './command';

/** Runs the command of that name, reports its failure, and gives the exit code. */
export type Runner<Name extends string> = (
  name: Name,
  args: string[]
) => number;

export function runner<Name extends string>(
  commands: Record<Name, ICommand>
): Runner<Name> {
  return (name, args) => {
    try {
      const exitCode = runCommand(commands[name], args);
      clearProgress();
      return exitCode;
    } catch (error) {
      const { exitCode, message } = toFailure(error);
      warn(message);
      return exitCode;
    }
  };
}

function runCommand(command: ICommand, args: string[]): number {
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
