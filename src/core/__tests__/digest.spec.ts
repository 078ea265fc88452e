import cases from '../../../tests/cases/digests.json';
import { digest } from '../digest';

it.each(cases)(
  'gives the pinned digest of $value',
  ({ value, digest: expected }) => {
    expect(digest(value)).toBe(expected);
  }
);
