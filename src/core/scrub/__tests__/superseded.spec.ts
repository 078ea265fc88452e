import { keep, keptIdentity, NOTHING_KEPT, type IManifest } from '../kept';
import { pair, reattach } from '../reattach';
import { succeed } from '../superseded';
import { code, notebook, scrub, stream } from './samples';

const keyOf = blob => (typeof blob === 'string' ? blob : JSON.stringify(blob));
const payloadOf = key => JSON.parse(key);

const state = (top: string, printed?: string) =>
  notebook([
    { ...code(top), id: 'top' },
    { ...code('print(x)', printed ? [stream(printed)] : []), id: 'print' }
  ]);

/** The store after the editor has loaded `opened` and saved `saved`. */
function save(store: IManifest, opened, saved, hasRun = true): IManifest {
  const { entries, parked } = pair(scrub(opened).notebook, store, null);
  const next = succeed(keep(saved, scrub(saved)).cells, {
    shown: entries.filter(entry => !!entry),
    parked,
    ran: new Set(
      hasRun ? saved.cells.map(cell => keptIdentity(cell).content) : []
    ),
    keyOf
  });
  const cells = [...next.cells, ...next.parked].map(cell => ({
    ...cell,
    blob: cell.blob && keyOf(cell.blob)
  }));
  return { cells, widgets: [] };
}

const printedUnder = (store: IManifest, top: string) =>
  reattach(pair(state(top), store, null), [], payloadOf).cells[1].outputs[0]
    ?.text;

const onMain = save(NOTHING_KEPT, state('x = 1'), state('x = 1', 'one'));

it('gives each version of the code its own results, and other code the newest', () => {
  const edited = save(onMain, state('x = 1'), state('x = 2', 'two'));
  const switched = save(edited, state('x = 3'), state('x = 3', 'three'));
  expect([1, 2, 3, 4].map(x => printedUnder(switched, `x = ${x}`))).toEqual(
    ['one', 'two', 'three', 'three'].map(text => stream(text).text)
  );
});

it('goes by the code that ran, and not by the code that was saved', () => {
  const two = save(onMain, state('x = 1'), state('x = 2', 'two'));
  const unrun = save(two, state('x = 2'), state('x = 1', 'two'), false);
  expect(unrun.cells.filter(cell => cell.blob)).toHaveLength(2);
  expect(printedUnder(unrun, 'x = 1')).toEqual(stream('one').text);
});

it('brings back nothing that was cleared or deleted', () => {
  const deleted = notebook([{ ...code('x = 1'), id: 'top' }]);
  for (const saved of [state('x = 1'), deleted]) {
    expect(
      save(onMain, state('x = 1'), saved).cells.filter(cell => cell.blob)
    ).toEqual([]);
    expect(
      printedUnder(save(onMain, state('x = 1'), saved), 'x = 1')
    ).toBeUndefined();
  }
});
