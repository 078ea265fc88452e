// The law that a merge writes nothing of its own, on edits that split, join and move text.
import type { INotebook } from '../../notebook/value';
import { resolved, type IConflict, type Side } from '../conflicts';
import { mergeNotebooks } from '../merge/notebook';
import { atomsOf, Author, numberOf, written } from './authors';
import { random } from './random';
import { expectValid } from './samples';

const IN_PLACE = [
  ...['edit', 'add line', 'delete line', 'rewrap'],
  ...['add cell', 'delete cell', 'split', 'join']
];
const ALL = [...IN_PLACE, 'move line', 'move cell'];

function atomsAfter(
  notebook: INotebook,
  choose: (conflict: IConflict) => Side
) {
  const cells = notebook.cells.map(cell => ({
    ...cell,
    source: resolved(cell.source, cell.cell_type, choose)
  }));
  return atomsOf({ ...notebook, cells });
}

describe.each([true, false])('with ids: %s', hasIds => {
  function* merges(kinds: string[], isClean: boolean, count = 400) {
    const next = random(17);
    for (let found = 0; found < count;) {
      const first = new Author(next, 'base', 0);
      const cells = Array.from({ length: 2 + next(3) }, () => first.newCell());
      const authors = ['ours', 'theirs'].map((name, at) => {
        const author = new Author(next, name, 100 * (at + 1), [...cells]);
        for (let n = 1 + next(2); n > 0; n--) {
          author.act(kinds);
        }
        return author.cells;
      });
      const [base, ours, theirs] = [cells, ...authors].map(all =>
        written(all, hasIds)
      );
      const { notebook, conflicts } = mergeNotebooks(base, ours, theirs);
      if ((conflicts === 0) === isClean) {
        found++;
        yield { notebook, versions: [base, ours, theirs].map(atomsOf) };
      }
    }
  }

  test('a clean merge holds each line and sentence as often as the two edits explain', () => {
    for (const { notebook, versions } of merges(ALL, true)) {
      const [base, ours, theirs] = versions;
      const expected = [...new Set([...ours, ...theirs])].filter(
        atom =>
          !base.includes(atom) || (ours.includes(atom) && theirs.includes(atom))
      );
      const atoms = atomsOf(notebook);
      expectValid(notebook);
      expect([versions, atoms.toSorted()]).toEqual([versions, expected.sort()]);
      expect(new Set(atoms.map(numberOf)).size).toBe(atoms.length);
    }
  });

  test('where nothing was moved, a clean merge has the order of each side', () => {
    for (const { notebook, versions } of merges(IN_PLACE, true)) {
      const merged = atomsOf(notebook).map(numberOf);
      for (const side of versions.map(atoms => atoms.map(numberOf))) {
        expect(merged.filter(number => side.includes(number))).toEqual(
          side.filter(number => merged.includes(number))
        );
      }
    }
  });

  test('choosing a side keeps all that it typed, and brings back nothing that it removed', () => {
    for (const { notebook, versions } of merges(IN_PLACE, false)) {
      const [base, ...sides] = versions;
      (['ours', 'theirs'] as const).forEach((side, at) => {
        const atoms = atomsAfter(notebook, () => side);
        const isWrong = (atom: string) =>
          base.includes(atom)
            ? atoms.includes(atom) && !sides[at].includes(atom)
            : !atoms.includes(atom);
        expect([versions, [...base, ...sides[at]].filter(isWrong)]).toEqual([
          versions,
          []
        ]);
        expect(new Set(atoms).size).toBe(atoms.length);
      });
    }
  });

  test('choosing a side throughout neither doubles nor drops a line, wherever it was moved', () => {
    for (const { notebook, versions } of merges(ALL, false, 1500)) {
      const [base, ...sides] = versions;
      const numbers = sides.map(atoms => atoms.map(numberOf));
      const kept = numbers[0].filter(number => numbers[1].includes(number));
      expectValid(notebook);
      (['ours', 'theirs'] as const).forEach((side, at) => {
        const atoms = atomsAfter(notebook, () => side);
        const held = atoms.map(numberOf);
        const faults = {
          doubled: held.filter((number, nth) => held.indexOf(number) < nth),
          dropped: kept.filter(number => !held.includes(number)),
          untyped: sides[at].filter(
            atom => !base.includes(atom) && !atoms.includes(atom)
          ),
          revived: atoms.filter(
            atom => base.includes(atom) && !sides[at].includes(atom)
          )
        };
        expect([versions, faults]).toEqual([
          versions,
          { doubled: [], dropped: [], untyped: [], revived: [] }
        ]);
      });
    }
  });
});
