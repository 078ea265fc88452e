import type { IArguments, ISyntax } from '../arguments';

export interface ICommand extends ISyntax {
  /** What `--help` prints, before the rule flags if it takes them. */
  readonly help: string;
  /** @returns The exit code. */
  run(args: IArguments): number;
}
