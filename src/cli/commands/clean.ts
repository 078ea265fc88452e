import { Exit, Failure } from '../failure';
import { openFile, openStandardInput, using } from '../io/input';
import { copy, replaceFile, toStandardOutput } from '../io/output';
import { cleaner } from '../notebook/cleaning';
import type { Rules } from '../notebook/rules';
import { Rulebook } from '../project';
import {
  BATCH_SYNTAX,
  forEachNotebook,
  notebooksOf,
  standardInputName
} from './batch';
import { cleanStaged } from './cleanstaged';
import type { ICommand } from './command';

export const clean: ICommand = {
  ...BATCH_SYNTAX,
  switches: [...BATCH_SYNTAX.switches, 'staged'],
  help: `Usage: nbscribe clean [FLAGS] [PATH...]

Clean notebooks and folders in place, or standard input to standard output.

  --staged               Clean git's index, with the filter's flags, and no file
  --hidden               Include hidden files and folders
  --no-ignore            Include what git ignores
  --stdin-filename PATH  Name standard input, and use that path's project file`,

  run(args) {
    if (args.switches.has('staged')) {
      return cleanStaged(args);
    }
    const rulebook = new Rulebook(args.rules);
    const name = standardInputName(args);
    return forEachNotebook(
      name === null ? notebooksOf(args) : [{ file: name }],
      ({ file }) =>
        (name === null ? cleanFile : cleanStream)(rulebook.rulesFor(file))
    );
  }
};

function cleanFile(rules: Rules): void {
  using(openFile(rules.file, 'later'), ({ bytes, stats, close }) => {
    if (!stats.isFile()) {
      throw new Failure(
        Exit.cannotCreate,
        `${rules.file}: only a regular file can be cleaned in place`
      );
    }
    const write = cleaner(bytes, rules);
    if (write) {
      replaceFile(rules.file, { original: stats, release: close }, write);
    }
  });
}

function cleanStream(rules: Rules): void {
  using(openStandardInput(), ({ bytes }) => {
    // This is the filter of Mercurial and Jujutsu, where a new file may be empty.
    if (bytes.size === 0) {
      return;
    }
    const write = cleaner(bytes, rules);
    if (write) {
      write(toStandardOutput);
    } else {
      copy(bytes, toStandardOutput);
    }
  });
}
