// What `check` and `clean` have in common: going through many notebooks.
import { usage, type IArguments } from '../arguments';
import { Exit, toFailure, type Failure } from '../failure';
import { showProgress, warn } from '../io/terminal';
import { findNotebooks, type IFound, type IWalkOptions } from '../walk';
import { ignoredIn } from '../git/ignored';

export const BATCH_SYNTAX = {
  switches: ['hidden', 'no-ignore'],
  values: ['stdin-filename'],
  takesRules: true,
  takesPaths: true
};

/** The name to give standard input, if that is what the arguments ask to read. */
export function standardInputName({
  paths,
  values
}: IArguments): string | null {
  const name = values.get('stdin-filename');
  if (paths.length === 0 || (paths.length === 1 && paths[0] === '-')) {
    return name ?? 'stdin';
  }
  if (name !== undefined || paths.includes('-')) {
    throw usage('read either standard input or paths, not both');
  }
  return null;
}

export function notebooksOf({ paths, switches }: IArguments): IFound[] {
  const options: IWalkOptions = {
    hidden: switches.has('hidden'),
    ignoredIn: switches.has('no-ignore') ? () => new Set() : ignoredIn
  };
  return findNotebooks(paths, options);
}

/** Work on each item whatever happens to the others, and give the first failure's exit code. */
export function forEachNotebook<T extends IFound>(
  items: readonly T[],
  work: (item: T) => void,
  onFailure?: (file: string, failure: Failure) => void
): number {
  let exitCode: number = Exit.ok;
  let lastMessage = '';
  items.forEach((item, index) => {
    showProgress(`${index + 1}/${items.length} ${item.file}`);
    try {
      if (item.failure) {
        throw item.failure;
      }
      work(item);
    } catch (error) {
      const failure = toFailure(error, item.file);
      // A mistake in a project file is the same for each notebook below it.
      if (failure.message !== lastMessage) {
        warn((lastMessage = failure.message));
      }
      onFailure?.(item.file, failure);
      exitCode ||= failure.exitCode;
    }
  });
  return exitCode;
}
