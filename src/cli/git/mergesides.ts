// Which side of a merge is the user's own work. Git tells its merge driver nothing of that.
import fs from 'node:fs';
import path from 'node:path';
import type { Git } from './git';
import { gitCommandLine } from './purpose';

/** The commands of git that run a merge driver. */
export const VERB =
  /^(merge|cherry-pick|revert|stash|rebase|am|apply|checkout|switch|restore)$/;

/** Whether git is putting the user's work on top of something else, and so calls it "theirs". */
export function isTheirsMine(git: Git): boolean {
  const folder = git.gitFolder();
  const has = (...names: string[]): boolean =>
    names.some(name => fs.existsSync(path.join(folder, name)));
  const isRebasing = has('rebase-merge', 'rebase-apply/rebasing');
  const words = gitCommandLine();
  switch (words.find(word => VERB.test(word))) {
    case 'merge':
    case 'cherry-pick':
    case 'revert':
      return false;
    case 'stash':
      return true;
    // These carry uncommitted edits along, unless they make an earlier conflict anew.
    case 'checkout':
    case 'switch':
    case 'restore':
      return (
        isRebasing || !has('MERGE_HEAD', 'CHERRY_PICK_HEAD', 'REVERT_HEAD')
      );
    default:
      // Where the command line is hidden: a merge names an action for the reflog, a stash none.
      return (
        isRebasing || (words.length === 0 && !process.env.GIT_REFLOG_ACTION)
      );
  }
}
