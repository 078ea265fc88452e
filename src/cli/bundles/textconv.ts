import { runner } from '../commands/runner';
import { textconv } from '../commands/textconv';

export const run = runner({ textconv });
