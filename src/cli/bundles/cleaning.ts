import { check } from '../commands/check';
import { clean } from '../commands/clean';
import { runner } from '../commands/runner';

export const run = runner({ check, clean });
