import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { attempt, Exit, Failure, systemCode } from '../failure';

/** For `git config --show-scope`. */
const MINIMUM_VERSION = [2, 26];

// A client such as Magit sets these, and they would change what our own pathspecs mean.
const PLAIN_PATHSPECS = {
  GIT_LITERAL_PATHSPECS: undefined,
  GIT_GLOB_PATHSPECS: undefined,
  GIT_NOGLOB_PATHSPECS: undefined,
  GIT_ICASE_PATHSPECS: undefined
};

/** A hook or a filter inherits these from git, and they hold only in its own folder. */
export const NO_REPOSITORY = {
  GIT_DIR: undefined,
  GIT_COMMON_DIR: undefined,
  GIT_WORK_TREE: undefined,
  GIT_INDEX_FILE: undefined,
  GIT_ATTR_SOURCE: undefined
};

export interface IGitOptions {
  readonly input?: string | Uint8Array;
  /** A descriptor to take the output. */
  readonly stdout?: number;
}

export interface IGitResult {
  readonly ok: boolean;
  readonly stdout: string;
  readonly stderr: string;
}

/** Runs git in one folder. */
export class Git {
  /** @param _config Settings that outrank the repository's own. */
  constructor(
    readonly folder = '.',
    private readonly _config: Record<string, string> = {},
    private readonly _env: NodeJS.ProcessEnv = {}
  ) {}

  /** @throws A `Failure` only if git cannot start. */
  try(args: string[], { input, stdout }: IGitOptions = {}): IGitResult {
    const settings = Object.entries(this._config).flatMap(pair => [
      '-c',
      pair.join('=')
    ]);
    const result = spawnSync('git', ['-C', this.folder, ...settings, ...args], {
      input,
      stdio: ['pipe', stdout ?? 'pipe', 'pipe'],
      env: { ...process.env, ...PLAIN_PATHSPECS, ...this._env },
      encoding: 'utf8',
      maxBuffer: Infinity,
      windowsHide: true
    });
    if (result.error && systemCode(result.error) !== 'EPIPE') {
      const isMissing = systemCode(result.error) === 'ENOENT';
      const reason = isMissing ? 'it is not on PATH' : result.error.message;
      throw new Failure(Exit.unavailable, `cannot run git: ${reason}`);
    }
    return {
      ok: result.status === 0,
      stdout: result.stdout ?? '',
      stderr: result.stderr.trim()
    };
  }

  run(args: string[], options?: IGitOptions): string {
    const { ok, stdout, stderr } = this.try(args, options);
    if (!ok) {
      const reason = stderr.replace(/^(fatal|error): /, '');
      throw new Failure(Exit.configuration, `git: ${reason}`);
    }
    return stdout;
  }

  line(args: string[]): string {
    return this.run(args).replace(/\n$/, '');
  }

  /** The fields of output that `-z` separates. */
  fields(args: string[], options?: IGitOptions): string[] {
    return this.run(args, options).split('\0').slice(0, -1);
  }

  /** A setting's value, or `undefined` if it has none. */
  config(...args: string[]): string | undefined {
    const { ok, stdout } = this.try(['config', '-z', ...args]);
    return ok ? stdout.slice(0, -1) : undefined;
  }

  /** The attribute of each of these files, or `unspecified`. */
  attribute(name: string, files: readonly string[]): string[] {
    const input = files.map(file => `${file}\0`).join('');
    const fields = this.fields(['check-attr', '-z', '--stdin', name], {
      input
    });
    return fields.filter((_, index) => index % 3 === 2);
  }

  isAtLeast([major, minor]: readonly number[]): boolean {
    const [a, b] = (this.line(['--version']).match(/\d+/g) ?? []).map(Number);
    return a > major || (a === major && b >= minor);
  }

  /** @throws A `Failure` if git is too old for the filter. */
  checkVersion(): void {
    if (!this.isAtLeast(MINIMUM_VERSION)) {
      throw new Failure(
        Exit.unavailable,
        `the filter needs git ${MINIMUM_VERSION.join('.')} or newer, and this is ${this.line(['--version'])}`
      );
    }
  }

  /** This worktree's own git folder. */
  gitFolder(): string {
    return this.line(['rev-parse', '--absolute-git-dir']);
  }

  root(): string {
    return this.line(['rev-parse', '--show-toplevel']);
  }
}

/** Call `use` with git in a temporary repository, to ask what it makes of some settings. */
export function withEmptyRepository<T>(
  config: Record<string, string>,
  use: (git: Git) => T
): T {
  const root = attempt(tmpdir(), Exit.cannotCreate, () =>
    fs.mkdtempSync(path.join(tmpdir(), 'nbscribe-'))
  );
  try {
    for (const name of ['objects', 'refs']) {
      fs.mkdirSync(path.join(root, '.git', name), { recursive: true });
    }
    fs.writeFileSync(path.join(root, '.git', 'HEAD'), 'ref: refs/heads/main');
    const env = { ...NO_REPOSITORY, GIT_DIR: '.git', GIT_WORK_TREE: '.' };
    return use(new Git(root, config, env));
  } finally {
    fs.rmSync(root, { recursive: true, force: true });
  }
}

/** Whether a merge, rebase, cherry-pick or revert has been started and not finished. */
export function isMerging(gitFolder: string): boolean {
  const signs = [
    'MERGE_HEAD',
    'CHERRY_PICK_HEAD',
    'REVERT_HEAD',
    'rebase-merge',
    'rebase-apply'
  ];
  return signs.some(name => fs.existsSync(path.join(gitFolder, name)));
}

/** Whether a folder lies in a repository, found without starting git. */
export function isInRepository(folder: string): boolean {
  const absolute = path.resolve(folder);
  const parent = path.dirname(absolute);
  return (
    fs.existsSync(path.join(absolute, '.git')) ||
    (parent !== absolute && isInRepository(parent))
  );
}
