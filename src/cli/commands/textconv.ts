import { readNotebook } from '../../core/notebook/read';
import { usage } from '../arguments';
import { writeTextForm } from '../diff/textform';
import { Exit } from '../failure';
import { openFile, spool, using, type IInput } from '../io/input';
import { copy, toStandardOutput } from '../io/output';
import { Rulebook } from '../project';
import type { ICommand } from './command';

export const textconv: ICommand = {
  takesRules: true,
  takesPaths: true,
  help: `Usage: nbscribe textconv [FLAGS] FILE

Print what git would store of a notebook, with its cells as text, or the whole
file if it is no notebook. add-filter tells git diff to run this.`,

  run({ paths, rules: flags }) {
    if (paths.length !== 1) {
      throw usage('name one file');
    }
    using(openFile(paths[0]), ({ bytes }) => {
      let text: IInput;
      try {
        // One side of a diff is a temporary file, and both need the same rules.
        const rules = new Rulebook(flags).rulesFor(paths[0], '.');
        const { notebook } = rules.scrub(readNotebook(bytes).notebook);
        text = spool(emit => writeTextForm(notebook, emit));
      } catch {
        copy(bytes, toStandardOutput);
        return;
      }
      using(text, ({ bytes }) => copy(bytes, toStandardOutput));
    });
    return Exit.ok;
  }
};
