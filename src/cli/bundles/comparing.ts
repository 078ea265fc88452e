import { diff } from '../commands/diff';
import { merge } from '../commands/merge';
import { runner } from '../commands/runner';
import { textconv } from '../commands/textconv';

export const run = runner({ diff, merge, textconv });
