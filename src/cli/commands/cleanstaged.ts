// `clean --staged`: the one step that gets committed outputs out of the next commit.
import path from 'node:path';
import { readNotebook } from '../../core/notebook/read';
import { usage, type IArguments } from '../arguments';
import { withStagedNotebooks } from '../git/blobs';
import { DRIVER, withInstalledFlags } from '../git/driver';
import { Git } from '../git/git';
import { indexInfo } from '../git/refresh';
import { Repository } from '../git/repository';
import { using } from '../io/input';
import { plural, say } from '../io/terminal';
import { render } from '../notebook/render';
import { Rulebook } from '../project';
import { forEachNotebook } from './batch';

export function cleanStaged({
  paths,
  values,
  rules: flags
}: IArguments): number {
  if (values.has('stdin-filename')) {
    throw usage('--staged does not read standard input');
  }
  const git = new Git(new Git().root());
  const prefix = new Git().line(['rev-parse', '--show-prefix']);
  const fromRoot = (file: string): string => path.posix.join(prefix, file);
  const rulebook = new Rulebook(withInstalledFlags(git, flags));
  const lines: string[] = [];
  const exitCode = withStagedNotebooks(paths, staged => {
    const tracked = staged.filter(({ entry }) => entry);
    const filters = new Repository(git).claims.of(
      'filter',
      tracked.map(({ file }) => fromRoot(file))
    );
    const others = new Set(tracked.filter((_, at) => filters[at] !== DRIVER));
    const ours = staged.filter(item => !others.has(item));
    return forEachNotebook(ours, ({ file, entry, read }) => {
      const rules = rulebook.rulesFor(file);
      const parsed = readNotebook(read());
      const { notebook, findings } = rules.scrub(parsed.notebook);
      if (entry && findings.length > 0) {
        const id = using(render(rules, { ...parsed, notebook }), ({ bytes }) =>
          git.run(['hash-object', '-w', '--no-filters', '--stdin'], {
            input: bytes.slice(0, bytes.size)
          })
        );
        lines.push(
          indexInfo({ ...entry, id: id.trim(), file: fromRoot(file) })
        );
      }
    });
  });
  git.run(['update-index', '-z', '--index-info'], { input: lines.join('') });
  say(`Staged clean versions of ${plural(lines.length, 'notebook')}.`);
  return exitCode;
}
