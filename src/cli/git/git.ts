import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { Exit, Failure, systemCode } from '../failure';

export interface IGitOptions {
  readonly input?: string;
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
      env: { ...process.env, ...this._env },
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

  /** This worktree's own git folder. */
  gitFolder(): string {
    return this.line(['rev-parse', '--absolute-git-dir']);
  }

  root(): string {
    return this.line(['rev-parse', '--show-toplevel']);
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
