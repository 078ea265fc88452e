import { backoff, isInterval } from '../backoff';

it('backs off tenfold, up to ten minutes', () => {
  expect([0.1, 5, 100].map(backoff)).toEqual([1, 50, 600]);
  expect([0, 1, 0.01, -1, '5', NaN, 1e9].filter(isInterval)).toEqual([0, 1]);
});
