// A kernel that cannot be observed, such as R's: each run reads and changes everything.
import { textValue, writeValue } from '../../expressions/storedvalue';
import { Tracker } from '../tracker';

const TEXT = '<< x >>';
let tokens = 0;

/** Three code cells, with a value between the second and the third. */
class Notebook {
  tracker = new Tracker({
    files: new Map(),
    language: () => 'R',
    isObserving: () => false,
    newToken: () => String(++tokens)
  });
  value;
  typed = ['a', 'b', 't', 'c'].map(id => ({
    id,
    source: id === 't' ? TEXT : id,
    type: id === 't' ? 'markdown' : 'code',
    tags: []
  }));

  get cells() {
    const values = ({ id }) => new Map(id === 't' ? [[TEXT, this.value]] : []);
    return this.typed.map(typed => ({
      typed,
      count: 1,
      hasOutputs: false,
      values: values(typed)
    }));
  }

  /** A capital stands for a cell that fails, and `-` for code in a console. */
  run(ids: string, shown = ids) {
    for (const id of ids) {
      if (id === 't') {
        const [run] = this.tracker.log.addExpressions(['x']);
        this.tracker.offer(id, TEXT, {
          value: writeValue(textValue(shown)),
          run
        });
      } else {
        const cell = id === '-' ? '' : id.toLowerCase();
        this.tracker.log.addCell({
          cell,
          source: cell,
          hasFailed: id !== id.toLowerCase()
        });
      }
      for (const write of this.tracker.judge(this.cells).writes) {
        this.value = write.value;
        this.tracker.noteWritten('t', write);
      }
    }
    return this;
  }

  get reason() {
    return this.tracker.judge(this.cells).outdated[0]?.reason.kind;
  }
}

it.each([
  ['abtc', undefined],
  ['abtcc', undefined],
  ['cbabt', undefined],
  ['abbt', 'twice'],
  ['abtcb', 'below'],
  ['abct', 'below'],
  ['abtca', 'changed'],
  ['bat', 'changed'],
  ['bt', 'not-run'],
  ['ab-t', 'outside'],
  ['aBt', 'failed'],
  ['abbtabt', undefined]
])('after the runs %s, the value is outdated by: %s', (runs, reason) => {
  expect(new Notebook().run(runs).reason).toBe(reason);
});

it('keeps a current value when code below it has run first', () => {
  const notebook = new Notebook().run('abtc', 'right').run('t', 'wrong');
  expect([notebook.value['text/plain'], notebook.reason]).toEqual([
    'right',
    undefined
  ]);
});

it('plans a run from the top', () => {
  const { tracker, cells } = new Notebook().run('abtcb');
  expect(tracker.plan(cells).sure.map(step => step.id)).toEqual(['a', 'b']);
});

it('tells a reloaded page what has run', () => {
  const reloaded = new Notebook();
  reloaded.tracker.log.fromJSON(
    JSON.parse(JSON.stringify(new Notebook().run('ab').tracker.log))
  );
  expect(reloaded.run('t').reason).toBeUndefined();
});
