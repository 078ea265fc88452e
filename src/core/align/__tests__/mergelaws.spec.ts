import { isSameJson, omit } from '../../json';
import type { ICell, INotebook } from '../../notebook/value';
import { findConflicts } from '../conflicts';
import { mergeNotebooks } from '../merge/notebook';
import { random } from './random';
import {
  code,
  expectValid,
  markdown,
  notebook,
  printed,
  realNotebooks,
  texts
} from './samples';

type Next = ReturnType<typeof random>;

function invented(next: Next): INotebook {
  const word = () => `w${next(400)}`;
  const lines = (line: () => string) =>
    Array.from({ length: 1 + next(4) }, line).join('\n');
  return notebook(
    Array.from({ length: 6 + next(20) }, () =>
      next(8) === 0
        ? code('df.head()', printed(word()))
        : next(2)
          ? code(
              lines(() => `${word()} = ${word()}(${word()})`),
              printed(word())
            )
          : markdown(lines(() => Array.from({ length: 6 }, word).join(' ')))
    )
  );
}

const IDS = {
  names: (cells: ICell[]) => cells,
  none: (cells: ICell[]) => cells.map(cell => omit(cell, 'id') as ICell),
  counted: (cells: ICell[]) => cells.map((cell, i) => ({ ...cell, id: `${i}` }))
};

/** Edit, delete, move or add beside some of the `allowed` cells. Each new text has a mark. */
function edited(base: ICell[], allowed: ICell[], next: Next, name: string) {
  const cells = [...base];
  const marks: string[] = [];
  const pool = [...allowed];
  for (let n = 1 + next(4); n > 0 && pool.length > 0; n--) {
    const [cell] = pool.splice(next(pool.length), 1);
    const at = cells.indexOf(cell);
    const mark = `${name}_${n}_typed`;
    const kind = next(6);
    if (kind === 0) {
      cells.splice(at, 1);
    } else if (kind === 1) {
      // Of two neighbours that swap, nobody can say which has moved.
      const far = [...cells.keys()].filter(to => Math.abs(to - at) > 4);
      cells.splice(far[next(far.length || 1)] ?? at, 0, ...cells.splice(at, 1));
    } else if (kind === 2) {
      cells.splice(at + next(2), 0, code(mark, { id: mark }));
      marks.push(mark);
    } else {
      const lines = cell.source.split('\n');
      const line = next(lines.length);
      lines.splice(
        line,
        kind === 3 ? 0 : 1,
        kind === 3 ? mark : `${lines[line]} ${mark}`
      );
      cells[at] = { ...cell, source: lines.join('\n') };
      marks.push(mark);
    }
  }
  return { cells, marks };
}

const real = realNotebooks();
const next = random(3);

describe.each([
  ['invented notebooks', Array.from({ length: 40 }, () => invented(next))],
  ['the real notebooks of NBSCRIBE_CORPUS', real]
])('on %s', (_, notebooks) => {
  (notebooks.length > 0 ? describe : describe.skip).each(Object.entries(IDS))(
    'with ids: %s',
    (ids, label) => {
      function* rounds(areApart: boolean) {
        const next = random(11);
        for (const original of notebooks) {
          const cells = original.cells.map((cell, i) => ({
            ...cell,
            id: `${i}-cell`
          }));
          const whole = (cells: ICell[]) => ({
            ...original,
            cells: label(cells),
            nbformat_minor: ids === 'none' ? 4 : 5
          });
          for (let round = 0; round < 2; round++) {
            const few = cells.filter(() => next(cells.length) < 4);
            // Without ids, equal cells cannot be told apart.
            const isOurs = (cell: ICell) =>
              (cell.source.length + round) % 2 === 0;
            const ours = edited(
              cells,
              areApart ? cells.filter(isOurs) : few,
              next,
              'ours'
            );
            const theirs = edited(
              cells,
              areApart ? cells.filter(cell => !isOurs(cell)) : few,
              next,
              'theirs'
            );
            yield {
              base: whole(cells),
              ours: whole(ours.cells),
              theirs: whole(theirs.cells),
              marks: [...ours.marks, ...theirs.marks]
            };
          }
        }
      }

      test('the result is valid, has all that was typed, and marks each conflict', () => {
        let total = 0;
        for (const { base, ours, theirs, marks } of rounds(false)) {
          const { notebook, sources, conflicts } = mergeNotebooks(
            base,
            ours,
            theirs
          );
          expectValid(notebook);
          const text = texts(notebook).join();
          expect(marks.filter(mark => !text.includes(mark))).toEqual([]);
          expect(
            notebook.cells.map(
              cell => findConflicts(cell.source, cell.cell_type).length
            )
          ).toEqual(sources.map(source => source.conflicts));
          const own = sources.flatMap(source => source.ours ?? []);
          expect(new Set(own).size).toBe(own.length);
          total += conflicts;
        }
        expect(total).toBeGreaterThan(0);
      });

      test('merging with an unchanged or an equal side gives the other side', () => {
        for (const { base, ours } of rounds(false)) {
          for (const [a, b] of [
            [ours, base],
            [base, ours],
            [ours, ours]
          ]) {
            const merged = mergeNotebooks(base, a, b).notebook;
            expect(texts(merged)).toEqual(texts(ours));
            expect(isSameJson(merged, ours)).toBe(true);
          }
        }
      });

      test('edits of different cells never conflict', () => {
        for (const { base, ours, theirs, marks } of rounds(true)) {
          const { notebook, sources } = mergeNotebooks(base, ours, theirs);
          expect(
            notebook.cells.filter((_, i) => sources[i].conflicts > 0)
          ).toEqual([]);
          expect(notebook.cells.length).toBe(
            ours.cells.length + theirs.cells.length - base.cells.length
          );
          const text = texts(notebook).join();
          expect(marks.filter(mark => text.split(mark).length !== 2)).toEqual(
            []
          );
        }
      });

      test('swapping the sides changes only the order of what both put in one place', () => {
        for (const { base, ours, theirs } of [
          ...rounds(false),
          ...rounds(true)
        ]) {
          const [a, b] = [
            mergeNotebooks(base, ours, theirs),
            mergeNotebooks(base, theirs, ours)
          ];
          expect(a.conflicts).toBe(b.conflicts);
          if (a.conflicts === 0) {
            expect(texts(a.notebook).sort()).toEqual(texts(b.notebook).sort());
            const here = a.sources.map(
              ({ ours, theirs }) => `${ours} ${theirs}`
            );
            const there = b.sources.map(
              ({ ours, theirs }) => `${theirs} ${ours}`
            );
            const rank = here.map(key => there.indexOf(key));
            // Two cells change places only if the sides do not agree on their order.
            const crossed = a.sources.flatMap((first, i) =>
              a.sources
                .slice(i + 1)
                .filter((_, j) => rank[i + 1 + j] < rank[i])
                .map(second => [first, second])
            );
            expect(
              crossed.filter(
                ([x, y]) => x.ours! < y.ours! && x.theirs! < y.theirs!
              )
            ).toEqual([]);
          }
        }
      });

      test('a cell that one side moves and the other edits arrives edited', () => {
        for (const original of notebooks) {
          const cells = original.cells.map((cell, i) => ({
            ...cell,
            id: `${i}-cell`
          }));
          const at = cells.findLastIndex(
            cell =>
              cells.filter(({ source }) => source === cell.source).length === 1
          );
          const changed = cells.with(at, {
            ...cells[at],
            source: `${cells[at].source}\nmore`
          });
          const moved = (all: ICell[]) => [all[at], ...all.toSpliced(at, 1)];
          const [base, ours, theirs] = [cells, moved(cells), changed].map(all =>
            notebook(label(all))
          );
          const merge = mergeNotebooks(base, ours, theirs);
          expect(texts(merge.notebook)).toEqual(
            texts(notebook(moved(changed)))
          );
        }
      });
    }
  );
});
