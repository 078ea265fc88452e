import { withOrigin } from '../../results/stored';
import { textValue, writeValue } from '../../expressions/storedvalue';
import type { ICell } from '../../notebook/value';
import { compareCells, isUnchanged } from '../compare';
import { changedValues, valueText } from '../changes';
import { compareText } from '../text';
import { random } from './random';

const cell = (source: string, rest = {}): ICell => ({
  cell_type: 'code',
  source,
  metadata: {},
  outputs: [],
  ...rest
});
const cells = (...sources: string[]) => sources.map(source => cell(source));
const summary = (earlier: ICell[], current: ICell[]) =>
  compareCells(earlier, current).map(
    row =>
      `${row.earlier?.index ?? '-'}>${row.current?.index ?? '-'}${row.moved ? ' moved' : ''}`
  );

describe('compareCells', () => {
  it('shows a deleted cell where it was', () => {
    const rows = compareCells(cells('a', 'b', 'c'), cells('new', 'a', 'c'));
    expect(rows.map(row => [row.earlier?.cell.source, row.position])).toEqual([
      [undefined, 0],
      ['a', 1],
      ['b', 2],
      ['c', 2]
    ]);
  });

  it('marks only the cell that moved', () => {
    expect(summary(cells(...'abcd'), cells(...'dabc'))).toEqual([
      '3>0 moved',
      '0>1',
      '1>2',
      '2>3'
    ]);
  });

  it('goes by source when ids were renumbered, and by id after a rewrite', () => {
    const earlier = [cell('a', { id: '0' }), cell('b', { id: '1' })];
    expect(summary(earlier, [cell('b', { id: '0' })])).toEqual(['0>-', '1>0']);
    expect(summary(earlier, [cell('z', { id: '1' })])).toEqual(['0>-', '1>0']);
  });

  it('pairs an edited cell that has no id with what resembles it', () => {
    expect(
      summary(cells('total = a + b'), cells('plot', 'total = a - b'))
    ).toEqual(['->0', '0>1']);
  });

  it('lists each cell once, and finds no change in a copy', () => {
    const next = random(1);
    const some = () =>
      Array.from({ length: next(12) }, () =>
        cell(`x${next(5)} = ${next(3)}`, next(2) ? { id: `${next(9)}` } : {})
      );
    for (let round = 0; round < 300; round++) {
      const [a, b] = [some(), some()];
      const rows = compareCells(a, b);
      expect(rows.flatMap(row => row.current?.cell ?? [])).toEqual(b);
      expect(
        rows.flatMap(row => row.earlier?.index ?? []).sort((x, y) => x - y)
      ).toEqual([...a.keys()]);
      expect(compareCells(a, structuredClone(a)).every(isUnchanged)).toBe(true);
    }
  });
});

it('changedValues lists the values that changed, came or went', () => {
  const holding = (values: Record<string, string>) =>
    cell('', {
      attachments: Object.fromEntries(
        Object.entries(values).map(([code, text]) => [
          `<< ${code} >>`,
          writeValue(textValue(text))
        ])
      )
    });
  expect(
    changedValues(
      holding({ a: '1', b: '2', c: '3' }),
      holding({ a: '1', b: '5', d: '4' })
    ).map(({ key, before, after }) => [
      key,
      valueText(before),
      valueText(after)
    ])
  ).toEqual([
    ['<< b >>', '2', '5'],
    ['<< c >>', '3', undefined],
    ['<< d >>', undefined, '4']
  ]);
});

it('compareText marks changed words, whole numbers among them, and folds what is far', () => {
  const top = '1\n2\n3\n4\n5\n';
  const words = (...texts: string[]) => [
    texts.map((text, i) => ({ text, isChanged: i === 1 }))
  ];
  expect(compareText(`${top}a 1,204.5 b`, `${top}a 1,304.5 b`)).toEqual([
    { kind: 'folded', lines: ['1', '2'] },
    { kind: 'same', lines: ['3', '4', '5'] },
    {
      kind: 'changed',
      removed: words('a ', '1,204.5', ' b'),
      added: words('a ', '1,304.5', ' b')
    }
  ]);
});

it('compareText has each line of both texts', () => {
  const next = random(5);
  const some = () =>
    Array.from({ length: next(60) }, () => 'ab \n\n'[next(5)]).join('');
  for (let round = 0; round < 300; round++) {
    const texts = [some(), some()];
    const blocks = compareText(texts[0], texts[1]);
    const side = (key: 'removed' | 'added') =>
      blocks
        .flatMap(block =>
          block.kind === 'changed'
            ? block[key].map(line => line.map(({ text }) => text).join(''))
            : block.lines
        )
        .join('\n');
    expect([side('removed'), side('added')]).toEqual(texts);
  }
});

it('neither a new origin nor the time of a run is a change', () => {
  const ran = (origin: string, text: string) => [
    cell('<< n >>', {
      metadata: { execution: { started: origin } },
      attachments: {
        '<< n >>': withOrigin(writeValue(textValue(text)), {
          code: origin,
          files: {}
        })
      }
    })
  ];
  expect(compareCells(ran('a', '1'), ran('b', '1'))[0].changes).toEqual([]);
  expect(compareCells(ran('a', '1'), ran('b', '2'))[0].changes).toEqual([
    'attachments'
  ]);
});
