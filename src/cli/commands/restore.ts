import path from 'node:path';
import type { JsonObject } from '../../core/json';
import { cellsOf } from '../../core/notebook/cells';
import { usage } from '../arguments';
import { attempt, Exit } from '../failure';
import { Git } from '../git/git';
import { Store } from '../git/store';
import { openFile, using } from '../io/input';
import { replaceFile } from '../io/output';
import { plural, say } from '../io/terminal';
import { isResult } from '../notebook/findings';
import { readNotebook } from '../../core/notebook/read';
import { restoreFrom } from '../notebook/restore';
import type { Rules } from '../notebook/rules';
import { Rulebook } from '../project';
import type { ICommand } from './command';

export const restore: ICommand = {
  values: ['from'],
  takesRules: true,
  takesPaths: true,
  help: `Usage: nbscribe restore [--from OLD] NEW

Give each unchanged cell of the notebook NEW its outputs back, in place.

  --from OLD  Take them from this notebook, not from what the git filter kept`,

  run({ paths, values, rules: flags }) {
    if (paths.length !== 1) {
      throw usage(
        'name one notebook to restore: nbscribe restore --from OLD NEW'
      );
    }
    const rules = new Rulebook(flags).rulesFor(paths[0]);
    const old = values.get('from');
    const count = old === undefined ? fromStore(rules) : fromFile(old, rules);
    say(`${rules.file}: restored ${plural(count, 'cell')}`);
    return Exit.ok;
  }
};

function fromFile(old: string, rules: Rules): number {
  return using(openFile(old), ({ bytes }) => {
    const earlier = attempt(old, Exit.io, () => {
      const { notebook } = readNotebook(bytes);
      cellsOf(notebook);
      return notebook;
    });
    return restoreFile(rules, [earlier]);
  });
}

function fromStore(rules: Rules): number {
  const git = new Git(path.dirname(rules.file));
  const name =
    git.line(['rev-parse', '--show-prefix']) + path.basename(rules.file);
  return using(new Store(git.gitFolder()).open(name), earlier =>
    restoreFile(rules, thoseThatRan(earlier, rules))
  );
}

/** Whoever asks for outputs wants them even if the notebook has since been seen without. */
function* thoseThatRan(
  versions: Iterable<JsonObject>,
  rules: Rules
): Iterable<JsonObject> {
  for (const version of versions) {
    if (rules.scrub(version).findings.some(isResult)) {
      yield version;
    }
  }
}

function restoreFile(rules: Rules, earlier: Iterable<JsonObject>): number {
  return attempt(rules.file, Exit.io, () =>
    using(openFile(rules.file), ({ bytes, stats, close }) => {
      const file = readNotebook(bytes);
      const { notebook, count } = restoreFrom(file.notebook, earlier, rules);
      if (count > 0) {
        replaceFile(rules.file, { original: stats, release: close }, emit =>
          rules.write({ ...file, notebook }, emit)
        );
      }
      return count;
    })
  );
}
