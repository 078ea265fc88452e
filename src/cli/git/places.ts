// The files in which nbscribe's line can stand.
import fs from 'node:fs';
import path from 'node:path';
import { Exit, Failure } from '../failure';
import {
  isOurs,
  isReplaced,
  linesOf,
  removeOurLine,
  saveLines
} from './attributes';
import type { Git } from './git';

const LOWERED = 'nbscribe-attributes';
const WORKTREE_CONFIG = 'nbscribe-worktrees';
const INCLUDE_KEY = 'includeIf.gitdir:./worktrees/.path';

/** The file that git reads for all of the user's repositories. */
export function globalAttributes(git: Git): string {
  const file = userFile(git, ['system', 'global']).file;
  if (file === undefined) {
    throw new Failure(Exit.configuration, 'git knows no home folder; set HOME');
  }
  return file;
}

/** The attributes that rank below a repository's own. */
function userFile(
  git: Git,
  scopes = ['system', 'global', 'local', 'worktree', 'command']
): { file?: string; scope?: string } {
  // On Windows, git makes up its own HOME, which need not be the profile that Node knows.
  const ask = (...home: string[]): string =>
    git.try([
      ...home,
      ...['config', '-z', '--show-scope', '--type=path', '--get-regexp'],
      '^(core\\.attributesfile|nbscribe\\.home)$'
    ]).stdout;
  const settings = [
    ...(ask('-c', 'nbscribe.home=~/') || ask()).matchAll(
      /(\w+)\0([\w.]+)\n([^\0]*)\0/g
    )
  ].map(([, scope, key, file]) => ({ scope, key, file }));
  const home = settings.findLast(({ key }) => key === 'nbscribe.home')?.file;
  const own = settings.findLast(
    ({ scope, key, file }) =>
      key !== 'nbscribe.home' &&
      scopes.includes(scope) &&
      path.basename(file) !== LOWERED
  );
  if (own) {
    const file = own.file ? path.resolve(git.folder, own.file) : undefined;
    return { file, scope: own.scope };
  }
  const folder =
    process.env.XDG_CONFIG_HOME || (home && path.join(home, '.config'));
  return folder ? { file: path.join(folder, 'git', 'attributes') } : {};
}

/**
 * The attribute files of one repository.
 *
 * A local installation stands in `info/attributes`, which holds wherever the repository is
 * moved, but outranks every other line. Once that matters the line is lowered: into a file
 * that `core.attributesFile` names, the one place of a repository that ranks below the rest.
 */
export class Places {
  readonly local: string;
  readonly lowered: string;
  readonly committed: string;
  private readonly _common: string;
  private _user?: ReturnType<typeof userFile>;

  /** @param _git Runs at the worktree's root. */
  constructor(
    private readonly _git: Git,
    private readonly _gitFolder = _git.gitFolder()
  ) {
    const link = path.join(_gitFolder, 'commondir');
    this._common = path.resolve(
      process.env.GIT_COMMON_DIR ?? _gitFolder,
      fs.existsSync(link) && !process.env.GIT_COMMON_DIR
        ? fs.readFileSync(link, 'utf8').trimEnd()
        : '.'
    );
    this.local = path.join(this._common, 'info', 'attributes');
    this.lowered = path.join(this._common, 'info', LOWERED);
    this.committed = path.resolve(_git.folder, '.gitattributes');
  }

  /** The user's own file below the repository's, which is usually the global one. */
  get user(): string | undefined {
    return (this._user ??= userFile(this._git)).file;
  }

  /** Whether a lowered line would count. It could not replace another cleaner. */
  canLower(): boolean {
    const { scope = 'global' } = (this._user ??= userFile(this._git));
    return (
      ['system', 'global'].includes(scope) &&
      ![this.local, this.committed].flatMap(linesOf).some(isReplaced)
    );
  }

  /** The order of these steps never leaves notebooks without the line. */
  lower(line: string): void {
    this._writeLowered(line);
    this._git.run(['config', '--local', 'core.attributesFile', this._name()]);
    this._git.run([
      'config',
      '--local',
      INCLUDE_KEY,
      `info/${WORKTREE_CONFIG}`
    ]);
    removeOurLine(this.local);
  }

  /** Follow changes to the user's own file, and a move of the repository. */
  updateLowered(): void {
    const line = linesOf(this.lowered).find(isOurs);
    if (line) {
      this._writeLowered(line.trim());
    }
  }

  /** @returns Whether the line had been lowered. */
  removeLowered(): boolean {
    if (!fs.existsSync(this.lowered)) {
      return false;
    }
    const unset = ['config', '--local', '--unset-all'];
    this._git.try([...unset, 'core.attributesFile', `${LOWERED}$`]);
    this._git.try([...unset, INCLUDE_KEY, `${WORKTREE_CONFIG}$`]);
    saveLines(path.join(this._common, 'info', WORKTREE_CONFIG), []);
    saveLines(this.lowered, []);
    return true;
  }

  private _writeLowered(line: string): void {
    const copied = (this.user ? linesOf(this.user) : []).filter(
      each => !isOurs(each) && !isReplaced(each)
    );
    saveLines(this.lowered, [
      `${line}\n`,
      '# Git reads this file in place of your global attributes, so nbscribe copies them here.\n',
      ...copied
    ]);
    const quoted = JSON.stringify(slashed(this.lowered));
    saveLines(path.join(this._common, 'info', WORKTREE_CONFIG), [
      Buffer.from(`[core]\n\tattributesFile = ${quoted}\n`).toString('latin1')
    ]);
  }

  /** Relative to the main worktree, so that it survives a move. Others need the full path. */
  private _name(): string {
    const root = path.resolve(this._git.folder);
    if (path.resolve(this._gitFolder) === this._common) {
      return slashed(path.relative(root, this.lowered));
    }
    return path.basename(this._common) === '.git'
      ? `.git/info/${LOWERED}`
      : slashed(this.lowered);
  }
}

function slashed(file: string): string {
  return file.replaceAll(path.sep, '/');
}
