// The pairs of notebooks that a command line names: files, or versions in git.
import fs from 'node:fs';
import path from 'node:path';
import type { JsonObject } from '../../core/json';
import type { IBytes } from '../../core/jsonstream/bytes';
import { readNotebook } from '../../core/notebook/read';
import { SCANNED_ACCESS } from '../../core/notebook/scanned';
import type { INotebook } from '../../core/notebook/value';
import { wholeNotebook } from '../../core/notebook/whole';
import { usage } from '../arguments';
import { attempt, Exit, Failure } from '../failure';
import { withBlobs } from '../git/blobs';
import { DRIVER, installedDriver } from '../git/driver';
import { Git, isInRepository } from '../git/git';
import { openFile, using } from '../io/input';
import { Rulebook } from '../project';
import { isNotebookName } from '../walk';
import type { IVersion } from './report';

/** Read when its turn comes, so that a broken one spoils only its own pair. */
export type Pair = () => [IVersion, IVersion];

const ABSENT: IVersion = {
  name: '/dev/null',
  notebook: { cells: [], metadata: {} }
};

export function pairsOf(words: readonly string[], isStaged: boolean): Pair[] {
  const git = new Git('.', { 'diff.relative': 'false' });
  const hasGit = isInRepository('.') || !!process.env.GIT_DIR;
  const isInGit = (word: string): boolean =>
    hasGit &&
    !fs.existsSync(word) &&
    git.try(['rev-parse', '--revs-only', '--no-flags', word]).stdout !== '';
  const isBlob = (word: string): boolean =>
    isInGit(word) && git.try(['cat-file', '-t', word]).stdout.trim() === 'blob';
  const count = [...words, ''].findIndex(
    word => !word || !isInGit(word) || isBlob(word)
  );
  const [revisions, paths] = [words.slice(0, count), words.slice(count)];
  if (count === 0 && paths.length === 2 && !isStaged) {
    const blobs = paths.map(isBlob);
    const read = (at: number): IVersion =>
      blobs[at]
        ? fromBlob(git, paths[at], paths[at])
        : fromFile(paths[at], paths[at], blobs.includes(true) ? git : null);
    return [() => [read(0), read(1)]];
  }
  if (!hasGit) {
    throw usage('name two notebooks, or run this in a git repository');
  }
  if (count > (isStaged ? 1 : 2)) {
    throw usage(
      `name at most ${isStaged ? 'one revision with --staged' : 'two revisions'}`
    );
  }
  const pairs = changedInGit(git, revisions, paths, isStaged);
  const unknown = paths.find(
    file =>
      !fs.existsSync(file) &&
      changedInGit(git, revisions, [file], isStaged).length === 0
  );
  if (unknown !== undefined) {
    throw new Failure(
      Exit.noInput,
      `${unknown}: is neither a file nor a revision`
    );
  }
  return pairs;
}

function changedInGit(
  git: Git,
  revisions: string[],
  paths: string[],
  isStaged: boolean
): Pair[] {
  const what = isStaged
    ? ['--cached', ...revisions]
    : revisions.length > 0
      ? revisions
      : ['--ours'];
  const fields = git
    .fields([
      'diff',
      '--raw',
      '-z',
      '--no-abbrev',
      '--find-renames',
      ...what,
      '--',
      ...paths
    ])
    .values();
  const ends = revisions
    .flatMap(revision => revision.split(/\.{2,3}/))
    .map(end => end || 'HEAD');
  const [
    from = isStaged ? 'HEAD' : 'index',
    to = isStaged ? 'index' : undefined
  ] = ends;
  const root = git.root();
  const pairs: Pair[] = [];
  for (const field of fields) {
    const [oldMode, newMode, oldId, newId, status] = field.slice(1).split(' ');
    const oldFile = fields.next().value!;
    const newFile = /^[RC]/.test(status) ? fields.next().value! : oldFile;
    const read = (
      mode: string,
      id: string,
      file: string,
      revision?: string
    ): IVersion => {
      if (!mode.startsWith('100') || !isNotebookName(file)) {
        return ABSENT;
      }
      return revision
        ? fromBlob(git, id, `${revision}:${file}`)
        : fromFile(path.join(root, file), file, git);
    };
    if (status !== 'U' && [oldFile, newFile].some(isNotebookName)) {
      pairs.push(() => [
        read(oldMode, oldId, oldFile, from),
        read(newMode, newId, newFile, to)
      ]);
    }
  }
  return pairs;
}

function fromBlob(git: Git, id: string, name: string): IVersion {
  return withBlobs(git, [id], ([blob]) => {
    if (!blob) {
      throw new Failure(Exit.noInput, `${name}: git lacks its content`);
    }
    return version(name, blob.read());
  });
}

/** @param git Set to read the file as git would store it. Else every output would be new. */
function fromFile(file: string, name: string, git: Git | null): IVersion {
  const attribute = git
    ?.try(['check-attr', '-z', 'filter', '--', file])
    .stdout.split('\0')[2];
  const flags =
    git && attribute === DRIVER
      ? installedDriver(git)?.parsed?.rules
      : undefined;
  const rules = flags && new Rulebook(flags).rulesFor(file);
  return using(openFile(file), ({ bytes }) =>
    version(name, bytes, rules && (notebook => rules.scrub(notebook).notebook))
  );
}

function version(
  name: string,
  bytes: IBytes,
  clean = (notebook: JsonObject): JsonObject => notebook
): IVersion {
  if (bytes.size === 0) {
    return { ...ABSENT, name };
  }
  const whole = attempt(name, Exit.io, () =>
    wholeNotebook(clean(readNotebook(bytes).notebook))
  );
  // 1.0 and 1 are the same number to a reader.
  return { name, notebook: SCANNED_ACCESS.parse(whole) as INotebook };
}
