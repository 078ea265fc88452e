// Merges in which text passes between cells, or both sides add cells.
import type { ICell, INotebook } from '../../notebook/value';
import { findConflicts, resolved, type Side } from '../conflicts';
import { mergeNotebooks } from '../merge/notebook';
import { meaningOf } from '../merge/notes';
import { code, expectValid, notebook, parsed, printed } from './samples';

const shown = (cells: readonly ICell[]) =>
  cells.map(({ source }) => source.replaceAll('\n', ';')).join(' | ');

/** The cells after choosing one side in every conflict. */
function chosen({ cells }: INotebook, side: Side): ICell[] {
  return cells
    .filter(({ source, cell_type }) =>
      findConflicts(source, cell_type).every(
        conflict => !meaningOf(conflict, side).removesCell
      )
    )
    .map(cell => ({
      ...cell,
      source: resolved(cell.source, cell.cell_type, () => side)
    }));
}

describe.each([true, false])('with ids: %s', hasIds => {
  const merge = (...texts: (string | null)[]) => {
    const [base, ours, theirs] = texts.map(
      text => text && parsed(text, hasIds)
    );
    const result = mergeNotebooks(
      base || null,
      ours as INotebook,
      theirs as INotebook
    );
    expectValid(result.notebook);
    return result;
  };

  test.each([
    [
      'a split and edits beside the cut',
      'a: p=1;q=2;r=3;s=4',
      'n: p=1;q=2 | a: r=3;s=4',
      'a: p=1;q=5;r=6;s=4',
      'p=1;q=5 | r=6;s=4'
    ],
    [
      'a split with a note between the halves',
      'a: p=1;;q=2',
      'n: p=1 | m: Next step. | a: q=2',
      'a: p=5;;q=2',
      'p=5 | Next step. | q=2'
    ],
    [
      'a split between sentences',
      'a: Sales rose. Costs rose.',
      'n: Sales rose. | a: Costs rose.',
      'a: Sales fell. Costs rose.',
      'Sales fell. | Costs rose.'
    ],
    [
      'a split whose upper half is edited, and a move',
      'u: u() | v: v() | a: total = load(first);print(total)',
      'u: u() | v: v() | n: total = load(second) | a: print(total)',
      'a: total = load(first);print(total) | u: u() | v: v()',
      'total = load(second) | print(total) | u() | v()'
    ],
    [
      'a split in the place of a deleted cell, and a move',
      'a: p=1;q=2 | b: r=3;s=4 | c: t=5',
      'n: p=1 | a: q=2 | c: t=5',
      'b: r=3;s=4 | c: t=5 | a: p=1;q=2',
      't=5 | p=1 | q=2'
    ],
    [
      'one split made twice',
      'a: p=1;q=2;r=3;s=4',
      'n: p=1;q=2 | a: r=3;s=4',
      'm: p=1;q=2 | a: r=3;s=4;t=5',
      'p=1;q=2 | r=3;s=4;t=5'
    ],
    [
      'a join and edits of both cells',
      'a: p=1 | b: q=2 | c: r=3',
      'j: p=1;;q=2 | c: r=3',
      'a: p=4 | b: q=5;x() | c: r=3',
      'p=4;;q=5;x() | r=3'
    ],
    [
      'a join with a new cell, and an edit',
      'a: p=1 | c: r=3',
      'j: p=1;;load(x, y, z) | c: r=3',
      'a: x();p=1 | c: r=3',
      'x();p=1;;load(x, y, z) | r=3'
    ],
    [
      'a join and new cells around it',
      'a: p=1 | b: q=2',
      'j: p=1;;q=2',
      'x: x() | a: p=1 | b: q=2 | y: y()',
      'x() | p=1;;q=2 | y()'
    ],
    [
      'a name changed in every cell, and a new cell',
      'a: df = f(df, x) | b: df = f(df, y) | c: end()',
      'a: df = f(df, y, z) | b: df = f(df, x, z) | c: end()',
      'a: df = f(df, x) | b: df = f(df, y) | n: new() | c: end()',
      'df = f(df, y, z) | df = f(df, x, z) | new() | end()'
    ],
    [
      'a common line that goes in one cell and comes in another',
      'a: p();show() | b: q();show() | c: r() | d: s()',
      'a: p() | b: q();show() | c: r() | d: s();show()',
      'a: p() | b: q();show() | c: r(1) | d: s()',
      'p() | q();show() | r(1) | s();show()'
    ],
    [
      'a cell that the notebook repeats, added in two places',
      'a: p() | h: df.head() | b: q() | c: r()',
      'a: p() | h: df.head() | b: q() | x: df.head() | c: r()',
      'a: p() | h: df.head() | b: q() | c: r() | y: df.head()',
      'p() | df.head() | q() | df.head() | r() | df.head()'
    ],
    [
      'a deletion and new line endings',
      'a: p();q() | b: r()',
      'a: p()\r;q()\r; | b: r()',
      'b: r()',
      'r()'
    ]
  ])('merges %s', (_, base, ours, theirs, result) => {
    expect(shown(merge(base, ours, theirs).notebook.cells)).toBe(result);
    expect(shown(merge(base, theirs, ours).notebook.cells)).toBe(result);
  });

  test.each([
    [
      'a split and a deletion',
      'a: p=1;q=2 | z: z()',
      'n: p=1 | a: q=2 | z: z()',
      'z: z()'
    ],
    [
      'a split and a line at the cut',
      'a: if p:;  q();r()',
      'n: if p:;  q() | a: r()',
      'a: if p:;  q();  x();r()'
    ],
    [
      'edits on both sides of a cut',
      'a: x = f();y = g(x)',
      'n: x = f() / 100 | a: y = g(x)',
      'a: x = f();y = g(x) / 100'
    ],
    [
      'two splits',
      'a: p=1;q=2;r=3',
      'n: p=1 | a: q=2;r=3',
      'm: p=1;q=2 | a: r=3'
    ],
    [
      'a split and a join',
      'a: p=1;q=2 | b: r=3',
      'n: p=1 | a: q=2 | b: r=3',
      'j: p=1;q=2;;r=3'
    ],
    [
      'a join and a note between',
      'a: p=1 | b: q=2',
      'j: p=1;;q=2',
      'a: p=1 | m: Next step. | b: q=2'
    ],
    [
      'a join and a deletion',
      'a: p=1 | b: q=2 | z: z()',
      'j: p=1;;q=2 | z: z()',
      'b: q=2 | z: z()'
    ],
    [
      'a cell that both add, one of them within a split',
      'a: p=1;q=2',
      'n: p=1 | x: scale() | a: q=2',
      'a: p=1;q=2 | y: scale()'
    ],
    ['a join and a swap', 'a: p=1 | b: q=2', 'j: p=1;;q=2', 'b: q=2 | a: p=1'],
    [
      'a join and a move',
      'a: p=1 | b: q=2 | y: y() | z: z()',
      'j: p=1;;q=2 | y: y() | z: z()',
      'a: p=1 | y: y() | z: z() | b: q=2'
    ],
    [
      'a split cell in two places',
      'w: w() | x: x() | a: p=1;q=2 | y: y() | z: z()',
      'n: p=1 | a: q=2 | w: w() | x: x() | y: y() | z: z()',
      'w: w() | x: x() | y: y() | z: z() | a: p=1;q=2'
    ],
    [
      'a half that moves away, and its edit',
      'x: x() | a: p=1;q=2;r=3',
      'n: p=1 | x: x() | a: q=2;r=3',
      'x: x() | a: p=5;q=2;r=3'
    ],
    [
      'a line that both move',
      'a: a() | x: x() | b: b();m() | y: y() | c: c()',
      'a: a();m() | x: x() | b: b() | y: y() | c: c()',
      'a: a() | x: x() | b: b() | y: y() | c: c();m()'
    ],
    [
      'a moved line that is deleted',
      'a: a() | x: x() | b: b();m()',
      'a: a();m() | x: x() | b: b()',
      'a: a() | x: x() | b: b()'
    ],
    [
      'a line that moves past an edit in its cell',
      'a: p=1;q=2;r=3',
      'a: q=2;p=1;r=3',
      'a: p=1;q=2;r=4'
    ],
    [
      'two new cells that are alike',
      'a: a()',
      'a: a() | x: total *= 1.2',
      'a: a() | y: total *= 1.25'
    ],
    [
      'a new cell within another',
      'a: a()',
      'a: a() | x: total *= 2',
      'a: a() | y: total *= 2;print(one, two, three, four)'
    ],
    [
      'new text in one cell and in two',
      'a: a()',
      'a: a() | x: p=1;q=2',
      'a: a() | y: p=1 | z: q=2'
    ],
    [
      'one new cell in two places',
      'a: a() | b: b()',
      'x: total *= 2 | a: a() | b: b()',
      'a: a() | b: b() | y: total *= 2'
    ],
    [
      'nearly one new cell in two places',
      'a: a() | b: b()',
      'x: total *= 1.2 | a: a() | b: b()',
      'a: a() | b: b() | y: total *= 1.2 # tax'
    ],
    [
      'a file that both add, one with more cells',
      null,
      'a: a() | b: b()',
      'a: a() | x: x() | m: Text. | b: b()'
    ],
    [
      'two unrelated files',
      null,
      'a: a() | b: # One',
      'x: # Two | y: y() | z: z()'
    ]
  ])(
    'has a conflict for %s, and each choice gives that side',
    (_, base, ...sides) => {
      for (const [ours, theirs] of [sides, sides.toReversed()]) {
        const { notebook, conflicts } = merge(base, ours, theirs);
        expect(conflicts).toBeGreaterThan(0);
        expect(
          [chosen(notebook, 'ours'), chosen(notebook, 'theirs')].map(shown)
        ).toEqual([ours, theirs].map(text => shown(parsed(text).cells)));
      }
    }
  );

  test.each([
    [
      'into a conflict',
      'a: a();m() | x: x() | b: b(one, two)',
      'a: a() | x: x() | b: b(one, two);m()',
      'a: a();m() | x: x() | b: b(one, two, six)'
    ],
    [
      'into a conflict, and is rewritten',
      'a: a();m(p, q, r) | x: x() | b: b(one, two)',
      'a: a() | x: x() | b: b(one, two);m(p, q, s)',
      'a: a();m(p, q, r) | x: x() | b: b(one, two, six)'
    ],
    [
      'into a conflict, from a cell that takes in another',
      'a: a();k();m() | x: x() | b: b(one, two) | y: y() | c: c();n()',
      'a: n();a();k() | x: x() | b: b(one, two);m() | y: y() | c: c()',
      'a: a();k();m() | x: x() | b: b(one, two, six) | y: y() | c: c();n()'
    ],
    [
      'into a deleted cell',
      'a: a();m() | x: x() | b: b(one, two)',
      'a: a() | x: x() | b: b(one, two);m()',
      'a: a();m() | x: x()'
    ],
    [
      'out of a deleted cell',
      'a: a() | x: x() | b: b(one, two);m()',
      'a: a();m() | x: x() | b: b(one, two)',
      'a: a() | x: x()'
    ],
    [
      'to two places',
      'a: a() | x: x() | b: b();m() | y: y() | c: c()',
      'a: a();m() | x: x() | b: b() | y: y() | c: c()',
      'a: a() | x: x() | b: b() | y: y() | c: c();m()'
    ]
  ])('has one linked conflict where a line moves %s', (_, base, ...sides) => {
    for (const [ours, theirs] of [sides, sides.toReversed()]) {
      const { notebook } = merge(base, ours, theirs);
      const numbers = notebook.cells
        .flatMap(({ source, cell_type }) => findConflicts(source, cell_type))
        .map(conflict => meaningOf(conflict, 'ours').move);
      expect(new Set(numbers)).toEqual(new Set(['1']));
      expect(
        [chosen(notebook, 'ours'), chosen(notebook, 'theirs')].map(shown)
      ).toEqual([ours, theirs].map(text => shown(parsed(text).cells)));
    }
  });

  test('leaves a move out of a conflict that does not concern it', () => {
    const { notebook, conflicts } = merge(
      'a: a();m() | x: x() | b: b(one, two);k();l()',
      'a: a() | x: x() | b: b(one, two, ten);k();l();m()',
      'a: a();m() | x: x() | b: b(one, two, six);k();l()'
    );
    expect(conflicts).toBe(1);
    expect(shown(chosen(notebook, 'theirs'))).toBe(
      'a() | x() | b(one, two, six);k();l();m()'
    );
  });
});

describe('a split cell', () => {
  const [base, split] = ['a: p=1;q=2', 'n: p=1 | a: q=2'].map(text =>
    parsed(text)
  );
  const having = ({ cells }: INotebook, members: object) =>
    notebook(cells.map(cell => ({ ...cell, ...members })));

  test('keeps the outputs of the half that was not edited', () => {
    const ran = having(split, printed('out'));
    const merged = mergeNotebooks(base, ran, parsed('a: p=5;q=2')).notebook;
    expect(merged.cells).toEqual([code('p=5', { id: 'n' }), ran.cells[1]]);
  });

  test("has the other side's tag on both halves", () => {
    const tagged = { metadata: { tags: ['slow'] } };
    expect(mergeNotebooks(base, split, having(base, tagged)).notebook).toEqual(
      having(split, tagged)
    );
  });

  test('does not lose a file that the other side attaches', () => {
    const attachments = { 'a.png': { 'image/png': 'DATA' } };
    const { notebook } = mergeNotebooks(
      parsed('a: One;;Two'),
      parsed('n: One | a: Two'),
      having(parsed('a: One ![](attachment:a.png);;Two'), { attachments })
    );
    expect(chosen(notebook, 'theirs')).toMatchObject([{ attachments }]);
  });
});

test('the cells of one conflict share a number that no earlier conflict has', () => {
  const numbers = ({ cells }: INotebook) =>
    cells.flatMap(({ source, cell_type }) =>
      findConflicts(source, cell_type).map(each => meaningOf(each, 'ours').move)
    );
  const versions = (name: string) =>
    [`a: A1 | b: B2`, `j: A1;;B2`, `a: A1 | n: C3 | b: B2`].map(text =>
      parsed(text.replace(/[a-z]:|\d/g, `${name}$&`))
    ) as [INotebook, INotebook, INotebook];
  const first = mergeNotebooks(...versions('x')).notebook;
  const [base, ours, theirs] = versions('y');
  const second = mergeNotebooks(
    base,
    notebook([...first.cells, ...ours.cells]),
    theirs
  ).notebook;
  expect(numbers(second).join('')).toBe('11112222');
});
