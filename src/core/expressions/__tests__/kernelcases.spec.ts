// tests/test_shared_cases.py holds headless runs to the same cases.
import requests from '../../../../tests/cases/kernel-requests.json';
import results from '../../../../tests/cases/kernel-results.json';
import { buildRequests, readResults } from '../kernelcode';
import { writeValue } from '../storedvalue';

it.each(requests)('$case', ({ language, codes, requests, contains }) => {
  expect(buildRequests(language, codes, 200).map(({ code }) => code)).toEqual(
    requests ?? [expect.stringContaining(contains)]
  );
});

it.each(results.cases)(
  'stores $case',
  ({ guarded, outputs, reply, stored }) => {
    const request = { code: '', count: 1, guarded };
    const values = readResults(request, outputs, reply, results.limit);
    const saved = JSON.stringify(values && writeValue(values[0]));
    expect(JSON.parse(saved)).toEqual(stored);
  }
);
