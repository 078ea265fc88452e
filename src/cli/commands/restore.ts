import path from 'node:path';
import type { JsonObject } from '../../core/json';
import { cellsOf } from '../../core/notebook/cells';
import { usage } from '../arguments';
import { attempt, Exit } from '../failure';
import { withInstalledFlags } from '../git/driver';
import { Git } from '../git/git';
import { Keeper } from '../git/keeper';
import { openFile, using } from '../io/input';
import { replaceFile } from '../io/output';
import { plural, say } from '../io/terminal';
import { readNotebook } from '../../core/notebook/read';
import { restoreFrom } from '../notebook/restore';
import type { Rules } from '../notebook/rules';
import { Rulebook, type IRuleFlags } from '../project';
import type { ICommand } from './command';

export const restore: ICommand = {
  values: ['from'],
  takesRules: true,
  takesPaths: true,
  help: `Usage: nbscribe restore [--from OLD] NEW

Give each unchanged cell of the notebook NEW its outputs back, in place. What
the git filter kept includes cleared outputs, and the cells that it removes.

  --from OLD  Take them from this notebook, not from what the git filter kept`,

  run({ paths, values, rules: flags }) {
    if (paths.length !== 1) {
      throw usage(
        'name one notebook to restore: nbscribe restore --from OLD NEW'
      );
    }
    const [file] = paths;
    const old = values.get('from');
    const count =
      old === undefined
        ? fromStore(file, flags)
        : fromFile(old, new Rulebook(flags).rulesFor(file));
    say(`${file}: restored ${plural(count, 'cell')}`);
    return Exit.ok;
  }
};

/** Takes the restored notebook, and how many cells got something back. */
type Save = (notebook: JsonObject, count: number) => number;

function fromFile(old: string, rules: Rules): number {
  return using(openFile(old), ({ bytes }) => {
    const earlier = attempt(old, Exit.io, () => {
      const { notebook } = readNotebook(bytes);
      cellsOf(notebook);
      return notebook;
    });
    return restoreFile(rules, (own, save) => {
      const { notebook, restored } = restoreFrom(own, [earlier], rules);
      return save(notebook, restored.length);
    });
  });
}

function fromStore(file: string, flags: IRuleFlags): number {
  const git = new Git(path.dirname(file));
  const name = git.line(['rev-parse', '--show-prefix']) + path.basename(file);
  const rules = new Rulebook(withInstalledFlags(git, flags)).rulesFor(file);
  return restoreFile(rules, (own, save) =>
    new Keeper(git.gitFolder()).restoreAll(name, own, rules, save)
  );
}

function restoreFile(
  rules: Rules,
  restore: (notebook: JsonObject, save: Save) => number
): number {
  return attempt(rules.file, Exit.io, () =>
    using(openFile(rules.file), ({ bytes, stats, close }) => {
      const file = readNotebook(bytes);
      return restore(file.notebook, (notebook, count) => {
        if (notebook !== file.notebook) {
          replaceFile(rules.file, { original: stats, release: close }, emit =>
            rules.write({ ...file, notebook }, emit)
          );
        }
        return count;
      });
    })
  );
}
