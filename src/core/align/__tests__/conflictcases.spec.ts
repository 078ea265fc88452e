import * as fs from 'fs';
import { findConflicts } from '../conflicts';

const cases: {
  case: string;
  type: string;
  source: string;
  conflict: boolean;
}[] = JSON.parse(fs.readFileSync('tests/cases/conflicts.json', 'utf8'));

it.each(cases)('finds the conflicts that exports do: $case', each => {
  expect(findConflicts(each.source, each.type).length > 0).toBe(each.conflict);
});
