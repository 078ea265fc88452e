// What git wants a notebook for. Its protocol tells only some of that.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import type { Index } from './blobs';
import { DRIVER } from './driver';
import type { Git } from './git';
import type { IRequest } from './protocol';

/**
 * The working file; a temporary one for another diff or merge tool; or a copy of just what git
 * stores, for other people or for nbscribe's own diff.
 */
export type Purpose = 'checkout' | 'view' | 'export';

/** From this version on, git says which blob and tree a file comes from. */
const DETAILS_VERSION = [2, 27];

export class Purposes {
  private _words?: string[];
  private _isElsewhere?: boolean;
  private _runsTool?: boolean;
  private readonly _hasOurDiff = new Map<string, boolean>();

  constructor(
    private readonly _git: Git,
    private readonly _gitFolder: string,
    private readonly _index: Index
  ) {}

  of({ file, details }: IRequest): Purpose {
    if (details.has('can-delay')) {
      return this._isOtherWorkTree() ? 'export' : 'checkout';
    }
    if (details.has('treeish') || this.hasWord(/^archive$/)) {
      return 'export';
    }
    if (this.hasWord(/^checkout-index$/)) {
      if (this.hasWord(/^--p/)) {
        return 'export';
      }
      return this.hasWord(/^--(temp|stage)/) ? 'view' : 'checkout';
    }
    // A patch, or a merge by an older git.
    if (!details.has('blob') && this._git.isAtLeast(DETAILS_VERSION)) {
      return 'checkout';
    }
    // Where the command line is hidden, anything but these two could be an export.
    if (/\.stash\.\d+$/.test(process.env.GIT_INDEX_FILE ?? '')) {
      return 'checkout';
    }
    if (!this.hasWord(/./)) {
      // Git's shell scripts set this, and the one that reads a conflict's sides is mergetool.
      const isScript = process.env.TEXTDOMAIN === 'git';
      return isScript && this._index.entry(file)?.isUnmerged
        ? 'view'
        : 'export';
    }
    return this._isForOtherTool(file) ? 'view' : 'export';
  }

  /** Git 2.39 crashes if a file of `git checkout --merge`, which names no tree, is delayed. */
  mayDelay({ details }: IRequest): boolean {
    return (
      details.has('can-delay') &&
      (details.has('treeish') ||
        (this.hasWord(/./) && !this.hasWord(/^(checkout|restore)$/)))
    );
  }

  /** Whether git may be putting what the filter cleans into its index. */
  mayBeStaging(): boolean {
    return (
      this.hasWord(/^(add|stage|commit|update-index)$/) || !this.hasWord(/./)
    );
  }

  /** Whether the command line of the git that runs the filter is known to have such a word. */
  hasWord(pattern: RegExp): boolean {
    return (this._words ??= gitCommandLine()).some(word => pattern.test(word));
  }

  private _isForOtherTool(file: string): boolean {
    this._runsTool ??=
      this.hasWord(/^(difftool|--filters|--ext-diff)$/) ||
      (this.hasWord(/^diff$/) &&
        !this.hasWord(/^--no-ext-diff$/) &&
        !!(process.env.GIT_EXTERNAL_DIFF ?? this._git.config('diff.external')));
    // A log asks for the same file once for each commit.
    if (!this._runsTool && !this._hasOurDiff.has(file)) {
      const [driver] = this._git.attribute('diff', [file]);
      this._hasOurDiff.set(file, driver === DRIVER);
    }
    return this._runsTool || !this._hasOurDiff.get(file);
  }

  /** As in `git --work-tree=site checkout -f`, a common way to deploy. */
  private _isOtherWorkTree(): boolean {
    const folder = fs.realpathSync.native(this._gitFolder);
    return (this._isElsewhere ??=
      path.basename(folder) === '.git' &&
      !fs.existsSync('.git') &&
      this._git.config('core.worktree') === undefined);
  }
}

/** Empty on Windows. The shell between git and the filter may or may not have stayed. */
export function gitCommandLine(): string[] {
  let pid = process.ppid;
  for (let depth = 0; depth < 3 && process.platform !== 'win32'; depth++) {
    const { words, parent } = describeProcess(pid);
    if (/^git(-|$)/.test(path.basename(words[0] ?? ''))) {
      return words;
    }
    pid = parent;
  }
  return [];
}

function describeProcess(pid: number): { words: string[]; parent: number } {
  try {
    const read = (name: string): string =>
      fs.readFileSync(`/proc/${pid}/${name}`, 'utf8');
    const parent = Number(/^PPid:\s*(\d+)/m.exec(read('status'))?.[1]);
    return { words: read('cmdline').split('\0'), parent };
  } catch {
    const args = ['-ww', '-o', 'ppid=', '-o', 'args=', '-p', String(pid)];
    const { stdout } = spawnSync('ps', args, { encoding: 'utf8' });
    const [parent, ...words] = (stdout ?? '').trim().split(/\s+/);
    return { words, parent: Number(parent) };
  }
}
