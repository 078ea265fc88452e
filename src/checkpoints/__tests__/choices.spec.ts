import fs from 'node:fs';
import { withChoices } from '../choices';

const cases = JSON.parse(fs.readFileSync('tests/cases/choices.json', 'utf8'));

it.each(cases)('$name', ({ restored, current, scrubs, expected }) => {
  expect(withChoices(restored, current, scrubs)).toEqual(expected);
});
