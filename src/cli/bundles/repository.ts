import { forget } from '../commands/forget';
import { addFilter, removeFilter } from '../commands/install';
import { refresh } from '../commands/refresh';
import { restore } from '../commands/restore';
import { runner } from '../commands/runner';
import { status } from '../commands/status';

export const run = runner({
  restore,
  'add-filter': addFilter,
  'remove-filter': removeFilter,
  status,
  refresh,
  forget
});
