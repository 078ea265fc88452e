import { alignCells, identify, matchCells } from '../cells';
import { unmoved } from '../pairing';
import { random } from './random';

describe.each(['none', 'names', 'counted', 'repeated'])('with ids: %s', ids => {
  const next = random(7);
  const some = () =>
    Array.from({ length: next(12) }, (_, index) => ({
      cell_type: next(4) ? 'code' : 'markdown',
      source: `x${next(5)} = ${next(3)}`,
      id: {
        names: `${index + next(2) * 20}-cell`,
        counted: `${index}`,
        repeated: `${next(3)}-cell`
      }[ids]
    }));
  const rounds = Array.from({ length: 300 }, () => [some(), some()]);
  const contents = (cells: ReturnType<typeof some>) =>
    cells.map(cell => identify(cell).content);

  test('a notebook lines up with its copy', () => {
    for (const [a] of rounds) {
      expect(alignCells(structuredClone(a), a)).toEqual([...a.keys()]);
    }
  });

  test('no cell is paired twice', () => {
    for (const [a, b] of rounds) {
      const paired = alignCells(a, b).filter(from => from !== undefined);
      expect(new Set(paired).size).toBe(paired.length);
    }
  });

  test('outputs go to exactly the cells that a diff calls unchanged', () => {
    for (const [a, b] of rounds) {
      const [now, then] = [a, b].map(contents);
      expect(matchCells(a.map(identify), b.map(identify))).toEqual(
        alignCells(a, b).map((from, to) =>
          now[to] === then[from!] ? from : undefined
        )
      );
    }
  });

  test('a shuffle loses no cell', () => {
    for (const [a] of rounds) {
      const shuffled = a.toSorted(() => next(3) - 1);
      expect(contents(alignCells(shuffled, a).map(from => a[from!]))).toEqual(
        contents(shuffled)
      );
    }
  });

  test('the cells that have not moved are in order', () => {
    for (const [a, b] of rounds) {
      const matches = alignCells(a, b);
      const stayed = unmoved(matches);
      const order = matches.filter(from => stayed.has(from!));
      expect(order).toEqual(order.toSorted((x, y) => x! - y!));
      expect(stayed.size > 0).toBe(matches.some(from => from !== undefined));
    }
  });
});

/** Cells written as `content:id`. */
const cells = (text: string) =>
  text.split(' ').map(cell => {
    const [content, id] = cell.split(':');
    return { content, id };
  });

test.each([
  ['moved cells', 'a b c', 'c a b', [2, 0, 1]],
  ['nothing by position or id alone', 'a:x', 'b:x', [undefined]],
  ['duplicates in order', 'a a', 'a a a', [0, 1, undefined]],
  ['duplicates by their place', 'a b a', 'a a a', [0, undefined, 2]],
  ['the duplicate that is left', 'a b a', 'b a', [1, 2]],
  [
    'duplicates around an edited one',
    'a a a a',
    'a b a a',
    [0, undefined, 2, 3]
  ],
  [
    'duplicates that moved with their headings',
    'h a i a j k l',
    'j k l i a h a',
    [4, 5, 6, 2, 3, 0, 1]
  ],
  ['duplicates by id', 'a:x a:y', 'a:y', [1]],
  ['cells with new ids', 'a:x a:y', 'a:p a:q', [0, 1]],
  [
    'in order where ids only count',
    'a:0 a:1',
    'n:0 a:1 a:2',
    [undefined, 0, 1]
  ],
  ['in order where ids repeat', 'a:x a:x', 'a:x a:x', [0, 1]]
])('matches %s', (_, earlier, now, expected) => {
  expect(matchCells(cells(now), cells(earlier))).toEqual(expected);
});
