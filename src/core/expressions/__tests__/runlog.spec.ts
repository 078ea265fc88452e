import { codeAbove, codeDigest, DISORDERED } from '../origin';
import { RunLog } from '../runlog';

/**
 * Each letter is a code cell whose source is its id; `-` is the value's cell, and `_` has no code.
 * A run is an id, with `!` if it failed, and then the id of the cell before it at the time.
 */
function origin(layout: string, runs: string): string {
  const log = new RunLog();
  for (const run of runs.split(' ').filter(Boolean)) {
    const [, id, failed, after] = /^(.)(!?)(.?)$/.exec(run);
    log.add(id, { code: failed ? null : codeDigest(id), after: after || null });
  }
  const cells = [...layout].map(id => ({ id, hasCode: /[a-z]/.test(id) }));
  const reloaded = RunLog.fromJSON(JSON.parse(JSON.stringify(log)));
  const result = log.originAt(cells, layout.indexOf('-'));
  expect(reloaded.originAt(cells, layout.indexOf('-'))).toBe(result);
  return result;
}

const after = (ids: string) =>
  codeAbove([
    ...[...ids].map(source => ({ cell_type: 'code', source })),
    {}
  ]).at(-1).whole;

it.each([
  ['all in order', 'ab-c', 'a b c', 'ab'],
  ['the last one again', 'ab-', 'a b b', 'ab'],
  ['code below in between', 'ab-c', 'a c b', 'ab'],
  ['one never', 'ab-', 'b', 'b'],
  ['nothing', 'ab-', '', ''],
  ['a failure that was made up for', 'ab-', 'a b! b', 'ab'],
  ['a deleted cell below', 'a-', 'a x-', 'a'],
  ['a deleted cell, then all again', 'ab-', 'a xa b a b', 'ab'],
  ['a deleted first cell, then the others', 'a-', 'x a', 'a']
])('is the code that ran: %s', (_, layout, runs, ran) => {
  expect(origin(layout, runs)).toBe(after(ran));
});

it.each([
  ['an earlier cell ran later', 'ab-', 'a b a'],
  ['a cell failed', 'ab-', 'a b b!'],
  ['a deleted cell ran last', 'a-', 'a xa'],
  ['a deleted cell ran in between', 'ab-', 'a xa b'],
  ['a deleted cell is all that ran', '-', 'x'],
  ['nobody knows where a deleted cell was', 'a-', 'a xy'],
  ['a cell was emptied after it ran', 'a_-', 'a _a']
])('matches no notebook if %s', (_, layout, runs) => {
  expect(origin(layout, runs)).toBe(DISORDERED);
});
