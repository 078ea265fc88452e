// Reading what git has stored.
import fs from 'node:fs';
import path from 'node:path';
import type { IBytes } from '../../core/jsonstream/bytes';
import { Exit, Failure } from '../failure';
import { fileBytes, scratchFile, using } from '../io/input';
import { isNotebookName, type IFound } from '../walk';
import { Git } from './git';

const NOTEBOOKS = ':(icase)*.ipynb';

export interface IBlob {
  readonly id: string;
  readonly size: number;
  read(): IBytes;
}

export interface IIndexEntry {
  readonly file: string;
  readonly mode: string;
  readonly id: string;
  readonly isUnmerged: boolean;
}

export interface IStagedNotebook extends IFound, Pick<IBlob, 'read'> {
  /** Absent if `read` only throws. */
  readonly entry?: IIndexEntry;
}

/** The regular files in the index that are notebooks. One in conflict is listed once. */
export function indexedNotebooks(
  git: Git,
  paths: readonly string[]
): IIndexEntry[] {
  const specs =
    paths.length > 0 ? paths.map(file => `:(literal)${file}`) : [':/'];
  return [...indexEntries(git, specs).values()].filter(({ file }) =>
    isNotebookName(file)
  );
}

/** The notebooks that git tracks, and those that it would add. */
export function allNotebooks(git: Git): string[] {
  const flags = ['-z', '--cached', '--others', '--exclude-standard'];
  return [...new Set(git.fields(['ls-files', ...flags, '--', NOTEBOOKS]))];
}

function indexEntries(
  git: Git,
  specs: readonly string[]
): Map<string, IIndexEntry> {
  const entries = new Map<string, IIndexEntry>();
  for (const line of git.fields([
    'ls-files',
    '-z',
    '--stage',
    '--',
    ...specs
  ])) {
    const tab = line.indexOf('\t');
    const [mode, id, stage] = line.slice(0, tab).split(' ');
    const file = line.slice(tab + 1);
    if (mode.startsWith('100')) {
      entries.set(file, { file, mode, id, isUnmerged: stage !== '0' });
    }
  }
  return entries;
}

/** The notebooks and attribute files in git's index, listed again only when that changes. */
export class Index {
  private _entries = new Map<string, IIndexEntry>();
  private _stamp = '';

  /** @param _git Runs at the worktree's root. */
  constructor(
    private readonly _git: Git,
    private readonly _gitFolder = _git.gitFolder()
  ) {}

  entry(file: string): IIndexEntry | undefined {
    const stats = fs.statSync(
      process.env.GIT_INDEX_FILE ?? path.join(this._gitFolder, 'index'),
      { throwIfNoEntry: false }
    );
    const stamp = stats ? `${stats.ino} ${stats.size} ${stats.mtimeMs}` : '';
    if (stamp !== this._stamp) {
      this._entries = indexEntries(this._git, [NOTEBOOKS, '*.gitattributes']);
      this._stamp = stamp;
    }
    return this._entries.get(file);
  }

  /** Call `use` with what is staged for a file, if anything is. */
  withBlob<T>(file: string, use: (bytes: IBytes) => T): T | undefined {
    const entry = this.entry(file);
    return entry && !entry.isUnmerged
      ? withBlobs(this._git, [entry.id], ([blob]) =>
          blob ? use(blob.read()) : undefined
        )
      : undefined;
  }
}

/** Call `use` with the blob of each name, such as `:0:a.ipynb`, or `null` where there is none. */
export function withBlobs<T>(
  git: Git,
  names: readonly string[],
  use: (blobs: (IBlob | null)[]) => T
): T {
  return using(scratchFile(), ({ fd }) => {
    // Names are sent one to a line.
    const lines = names.map(name => (name.includes('\n') ? '\n' : `${name}\n`));
    git.run(['cat-file', '--batch'], { input: lines.join(''), stdout: fd });
    const buffer = Buffer.alloc(8192);
    let position = 0;
    const blobs = names.map(() => {
      const length = fs.readSync(fd, buffer, 0, buffer.length, position);
      const end = buffer.subarray(0, length).indexOf('\n');
      const header = /^(\w+) (\w+) (\d+)$/.exec(
        buffer.toString('utf8', 0, end)
      );
      const start = (position += end + 1);
      if (!header) {
        return null;
      }
      const size = Number(header[3]);
      position += size + 1;
      return { id: header[1], size, read: () => fileBytes(fd, size, start) };
    });
    return use(blobs);
  });
}

/** Call `use` with the notebooks in the index at these paths, or with all of them. */
export function withStagedNotebooks<T>(
  paths: readonly string[],
  use: (staged: IStagedNotebook[]) => T
): T {
  const git = new Git();
  const entries = indexedNotebooks(git, paths);
  const known = new Set(entries.map(({ file }) => path.resolve(file)));
  const unknown = paths.filter(
    file =>
      !known.has(path.resolve(file)) &&
      !fs.statSync(file, { throwIfNoEntry: false })?.isDirectory()
  );
  const failing = (
    file: string,
    code: number,
    problem: string
  ): IStagedNotebook => ({
    file,
    read: () => {
      throw new Failure(code, `${file}: ${problem}`);
    }
  });
  return withBlobs(
    git,
    entries.map(({ id }) => id),
    blobs => {
      const staged = entries.flatMap(({ file, isUnmerged }, index) => {
        const blob = blobs[index];
        if (isUnmerged) {
          return failing(
            file,
            Exit.malformed,
            'has an unresolved merge conflict'
          );
        }
        if (!blob) {
          return failing(file, Exit.noInput, 'git lacks its content');
        }
        // What `git add -N` stages is empty.
        return blob.size === 0
          ? []
          : { file, entry: entries[index], read: blob.read };
      });
      return use([
        ...unknown.map(file =>
          failing(file, Exit.noInput, 'is no notebook in the index')
        ),
        ...staged
      ]);
    }
  );
}
