// The recent commits that a client without filters may have made.
import { DRIVER } from './driver';
import type { Git } from './git';

/** The commit at which `add-filter` first ran. What came before never met the filter. */
const SINCE_KEY = `filter.${DRIVER}.since`;
const MAX_COMMITS = 100;
/** The modes and then the ids of a regular file, in each parent and last in the commit. */
const CHANGE = /^:+(?:\d{6} )+100\d{3} (?:\w{40,} )+(\w{40,}) \w+$/;

/** A notebook as a commit changed it. */
export interface IWritten {
  readonly commit: string;
  readonly file: string;
  /** That of the blob. */
  readonly id: string;
}

export function noteInstallation(git: Git): void {
  const head = git.try(['rev-parse', '--quiet', '--verify', 'HEAD']);
  git.run(['config', '--local', SINCE_KEY, head.stdout.trim() || 'start']);
}

/**
 * What the last commits since the installation wrote, newest first. Where that is not on record,
 * as for a global one, they are those that no remote has yet.
 */
export function recentlyWritten(git: Git): IWritten[] {
  const since = git.config(SINCE_KEY);
  const older =
    since === undefined
      ? ['--remotes']
      : /^[0-9a-f]+$/.test(since)
        ? [since]
        : [];
  const { stdout } = git.try([
    ...['log', '-z', '--raw', '--root', '--no-abbrev', '--no-renames'],
    ...['--no-show-signature', '--format=%H', '--ignore-missing'],
    ...['-c', '--full-history', '--no-follow'],
    ...[`--max-count=${MAX_COMMITS}`, 'HEAD', '--not', ...older],
    ...['--', ':(icase)*.ipynb']
  ]);
  const written: IWritten[] = [];
  const fields = stdout.split('\0');
  for (let at = 0, commit = ''; at < fields.length; at++) {
    const field = fields[at].trim();
    if (!field.startsWith(':')) {
      commit = field || commit;
      continue;
    }
    const [id, file] = [CHANGE.exec(field)?.[1], fields[++at]];
    written.push(...(id ? [{ commit, file, id }] : []));
  }
  return written;
}
