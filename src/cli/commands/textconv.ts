import path from 'node:path';
import type { IBytes } from '../../core/jsonstream/bytes';
import { readNotebook } from '../../core/notebook/read';
import { usage } from '../arguments';
import { writeTextForm } from '../diff/textform';
import { Exit } from '../failure';
import { withStored } from '../git/stored';
import { openFile, spool, using, type IInput } from '../io/input';
import { copy, toStandardOutput } from '../io/output';
import type { ICommand } from './command';

export const textconv: ICommand = {
  takesRules: true,
  takesPaths: true,
  help: `Usage: nbscribe textconv [FLAGS] FILE

Print what git stores of a notebook, with its cells as text, or the whole file
if it is no notebook. add-filter tells git diff to run this.`,

  run({ paths, rules }) {
    if (paths.length !== 1) {
      throw usage('name one file');
    }
    const [file] = paths;
    using(openFile(file), ({ bytes }) =>
      // Git names a working file from the worktree's root. Anything else is a copy of a blob.
      path.isAbsolute(file)
        ? print(bytes)
        : withStored(file, bytes, rules, print)
    );
    return Exit.ok;
  }
};

function print(bytes: IBytes): void {
  let text: IInput;
  try {
    const { notebook } = readNotebook(bytes);
    text = spool(emit => writeTextForm(notebook, emit));
  } catch {
    copy(bytes, toStandardOutput);
    return;
  }
  using(text, ({ bytes }) => copy(bytes, toStandardOutput));
}
