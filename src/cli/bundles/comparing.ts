import { diff } from '../commands/diff';
import { merge } from '../commands/merge';
import { runner } from '../commands/runner';

export const run = runner({ diff, merge });
