// What git has, or would store, for a file in the worktree.
import path from 'node:path';
import type { IBytes } from '../../core/jsonstream/bytes';
import { spool, using, type IInput } from '../io/input';
import { copy } from '../io/output';
import type { IRuleFlags } from '../project';
import { Index } from './blobs';
import { Claims } from './claims';
import { DRIVER } from './driver';
import { Filter } from './filter';
import { Git } from './git';
import { Keeper } from './keeper';
import { Places } from './places';
import type { Reply } from './protocol';
import { Purposes } from './purpose';
import { lookingChanged } from './refresh';

/** Where the filter has no say or refuses the file, the reply is its whole content. */
export function withStored(
  name: string,
  content: IBytes,
  flags: IRuleFlags,
  reply: Reply
): void {
  const git = new Git('.', { 'core.fsmonitor': '' });
  const { ok, stdout } = git.try([
    'rev-parse',
    '--absolute-git-dir',
    '--show-cdup',
    '--show-prefix'
  ]);
  const [gitFolder, up, prefix = ''] = stdout.split('\n');
  const file = path.posix.join(prefix, name.replaceAll(path.sep, '/'));
  if (!ok || file.startsWith('../')) {
    reply(content);
    return;
  }
  process.chdir(up || '.');
  const index = new Index(git, gitFolder);
  const claims = new Claims(git, new Places(git, gitFolder), index);
  if (
    git.attribute('filter', [file])[0] !== DRIVER ||
    claims.of('filter', [file])[0] !== DRIVER
  ) {
    reply(content);
    return;
  }
  // A file that looks untouched stands for its blob, which may never have met the filter.
  const entry = index.entry(file);
  if (entry && !entry.isUnmerged && lookingChanged(git, [entry]).length === 0) {
    index.withBlob(file, reply);
    return;
  }
  const keeper = new Keeper(gitFolder);
  const purposes = new Purposes(git, gitFolder, index);
  const filter = new Filter({ git, index, flags, keeper, purposes });
  let stored: IInput | undefined;
  try {
    filter.preview(file, content, bytes => {
      stored = spool(emit => copy(bytes, emit));
    });
  } catch {
    // Git says why when it runs the filter itself.
  }
  if (stored) {
    using(stored, ({ bytes }) => reply(bytes));
  } else {
    reply(content);
  }
}
