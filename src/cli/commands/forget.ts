import fs from 'node:fs';
import path from 'node:path';
import { usage } from '../arguments';
import { forgetResults } from '../git/forget';
import { Git, isInRepository, NO_REPOSITORY } from '../git/git';
import { Store } from '../git/store';
import { plural, say } from '../io/terminal';
import { forEachNotebook } from './batch';
import type { ICommand } from './command';

export const forget: ICommand = {
  takesPaths: true,
  help: `Usage: nbscribe forget FILE...

Remove all outputs and values that the git filter kept of these notebooks, which
may have been deleted. Their sources stay, and so do the files and the commits.
Clear a file's outputs first, or the filter keeps them again.`,

  run({ paths }) {
    if (paths.length === 0) {
      throw usage('name a notebook');
    }
    return forEachNotebook(
      paths.map(file => ({ file })),
      ({ file }) => {
        const counts = forgetFile(file);
        const total = [...counts.values()].reduce((sum, n) => sum + n, 0);
        const others = [...counts.keys()].slice(1);
        const also =
          others.length > 0 ? `, also kept as ${others.join(', ')}` : '';
        say(
          `${file}: forgot the outputs of ${plural(total, 'version')}${also}`
        );
      }
    );
  }
};

function forgetFile(file: string): Map<string, number> {
  if (fs.statSync(file, { throwIfNoEntry: false })?.isDirectory()) {
    throw usage(`${file}: is a folder; name its notebooks`);
  }
  const target = fs.existsSync(file) ? fs.realpathSync.native(file) : file;
  let folder = path.dirname(path.resolve(target));
  while (!fs.existsSync(folder)) {
    folder = path.dirname(folder);
  }
  if (!isInRepository(fs.realpathSync.native(folder))) {
    return new Map();
  }
  const git = new Git(folder, {}, NO_REPOSITORY);
  const name =
    git.line(['rev-parse', '--show-prefix']) +
    path.relative(folder, target).replaceAll(path.sep, '/');
  return forgetResults(new Store(git.gitFolder()), git.root(), name);
}
