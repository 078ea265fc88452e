// Commands that have a bundle of their own: merely reading their code would slow every start.
import type * as Comparing from '../comparing';
import { Failure } from '../failure';
import type { ICommand } from './command';

export const ON_DEMAND = ['diff', 'merge', 'textconv'] as const;

export function loadCommand(name: string): ICommand | undefined {
  const known = ON_DEMAND.find(each => each === name);
  if (!known) {
    return undefined;
  }
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  const bundle = require('./comparing.cjs') as typeof Comparing;
  return {
    ...bundle[known],
    run(args) {
      try {
        return bundle[known].run(args);
      } catch (error) {
        // That bundle has its own copy of each class of error.
        const { exitCode, message } = bundle.toFailure(error);
        throw new Failure(exitCode, message);
      }
    }
  };
}
