// Merges whose base is missing, or has conflicts of its own.
import type { INotebook } from '../../notebook/value';
import { mergeNotebooks } from '../merge/notebook';
import { code, notebook, parsed } from './samples';

test('when both add the file, metadata that only one has is a conflict, unless a program wrote it', () => {
  const [bare, recorded, tagged] = [
    notebook([code('a')]),
    notebook([code('a')], { kernelspec: { name: 'python3' } }),
    notebook([code('a', { metadata: { tags: ['slow'] } })], { title: 'T' })
  ];
  expect(mergeNotebooks(null, bare, recorded).notebook).toEqual(recorded);
  expect(mergeNotebooks(null, bare, tagged).conflicts).toBe(2);
});

describe('a base with a conflict about', () => {
  const one = (members: object, metadata = {}) =>
    notebook([{ ...code('a()', { id: 'a' }), ...members }], metadata);
  describe.each([
    [
      "the notebook's metadata",
      ...'ABC'.split('').map(title => one({}, { book: { title } }))
    ],
    [
      "a cell's metadata",
      ...'ABC'.split('').map(name => one({ metadata: { name } }))
    ],
    [
      'a type',
      ...['code', 'raw', 'markdown'].map(cell_type => one({ cell_type }))
    ],
    [
      'a place',
      ...[
        'a: a() | b: b() | m: m() | c: c() | d: d()',
        'm: m() | a: a() | b: b() | c: c() | d: d()',
        'a: a() | b: b() | c: c() | d: d() | m: m()'
      ].map(text => parsed(text))
    ],
    [
      'a join',
      ...['a: p=1 | b: q=2', 'j: p=1;;q=2', 'a: p=1 | n: x() | b: q=2'].map(
        text => parsed(text)
      )
    ],
    [
      'a sentence',
      ...['a: One. It rose.', 'a: One. It fell.', 'a: One. It held.'].map(
        text => parsed(text)
      )
    ]
  ] as [string, INotebook, INotebook, INotebook][])(
    '%s',
    (_, root, ours, theirs) => {
      const base = mergeNotebooks(root, ours, theirs).notebook;

      test('has it again where the sides settled it differently', () => {
        expect(mergeNotebooks(base, ours, theirs).conflicts).toBeGreaterThan(0);
        expect(mergeNotebooks(base, theirs, ours).conflicts).toBeGreaterThan(0);
      });

      test('has none where they agree, or only one has settled it', () => {
        expect(mergeNotebooks(base, theirs, theirs).notebook).toEqual(theirs);
        expect(mergeNotebooks(base, base, theirs).notebook).toEqual(theirs);
      });
    }
  );
});
