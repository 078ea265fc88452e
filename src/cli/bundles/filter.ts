import { filterProcess } from '../commands/plumbing';
import { runner } from '../commands/runner';

export const run = runner({ 'filter-process': filterProcess });
