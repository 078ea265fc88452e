import fs from 'node:fs';
import path from 'node:path';
import { attempt, Exit, Failure, toFailure } from './failure';
import { showProgress } from './io/terminal';

export interface IWalkOptions {
  readonly hidden: boolean;
  /** The absolute paths to skip below a folder, down to any repository inside it. */
  readonly ignoredIn: (folder: string) => ReadonlySet<string>;
}

/** A notebook to work on, or a path that gave an error. */
export interface IFound {
  readonly file: string;
  readonly failure?: Failure;
}

export function isNotebookName(name: string): boolean {
  return /\.ipynb$/i.test(name);
}

/** The named files and the notebooks in the named folders, sorted, and each only once. */
export function findNotebooks(
  paths: readonly string[],
  options: IWalkOptions
): IFound[] {
  const found: IFound[] = [];
  const seen = new Set<string>();
  const guarded = (file: string, action: () => void): void => {
    try {
      action();
    } catch (error) {
      found.push({ file, failure: toFailure(error, file, Exit.noInput) });
    }
  };
  const add = (file: string, real: string): void => {
    if (!seen.has(real)) {
      seen.add(real);
      found.push({ file });
    }
  };
  const walk = (folder: string, inherited?: ReadonlySet<string>): void => {
    showProgress(`Searching ${folder}`);
    const entries = attempt(folder, Exit.noInput, () =>
      fs.readdirSync(folder, { withFileTypes: true })
    );
    const ignored =
      inherited && !entries.some(({ name }) => name === '.git')
        ? inherited
        : options.ignoredIn(folder);
    // Asking the system about each file would take longer than checking a small one does.
    const [shown, absolute, real] = [
      folder,
      path.resolve(folder),
      fs.realpathSync.native(folder)
    ].map(name => path.join(name, '_').slice(0, -1));
    for (const entry of entries) {
      const file = shown + entry.name;
      if (
        isSkipped(entry.name, options) ||
        ignored.has(absolute + entry.name)
      ) {
        continue;
      }
      guarded(file, () => {
        if (entry.isDirectory()) {
          walk(file, ignored);
        } else if (isNotebookName(file) && entry.isFile()) {
          add(file, real + entry.name);
        } else if (isNotebookName(file) && fs.statSync(file).isFile()) {
          add(file, fs.realpathSync.native(file));
        }
      });
    }
  };
  for (const file of paths) {
    guarded(file, () => {
      const stats = fs.statSync(file);
      if (stats.isDirectory()) {
        walk(file);
      } else {
        add(file, stats.isFile() ? fs.realpathSync.native(file) : file);
      }
    });
  }
  return found.sort((a, b) => (a.file < b.file ? -1 : 1));
}

function isSkipped(name: string, { hidden }: IWalkOptions): boolean {
  // Even `--hidden` must not clean the outputs that git's folder keeps.
  return hidden ? ['.git', '.hg', '.jj'].includes(name) : name.startsWith('.');
}
