/** @jest-environment jsdom */
import { findConflicts } from '../../core/align/conflicts';
import { NotebookConflicts } from '../../compare/conflicts/model';
import {
  code,
  md,
  notebook,
  sourcesOf,
  Workbench
} from '../../host/__tests__/workbench';
import type { FileVersion } from '../../host/document/fileversion';
import { spliceCells } from '../../host/document/modelcontent';
import { Merger } from '../merger';

/** "a: x;y | b: Text" has a cell with the id `a` and two lines, and a markdown cell. */
const cellsIn = (text: string) =>
  text.split(' | ').map(part => {
    const [id, lines] = part.split(': ');
    const make = /^[A-Z]/.test(lines) ? md : code;
    return { ...make(lines.replaceAll(';', '\n')), id };
  });

/** Open `base`, change it to `mine` on screen, and merge each of `writes` in turn. */
async function follow(base: string, mine: string, ...writes: string[]) {
  const { model } = await new Workbench().open(notebook(cellsIn(base)));
  const versions = [base, ...writes].map(
    text =>
      ({
        shown: { ...model.toJSON(), cells: cellsIn(text) }
      }) as unknown as FileVersion
  );
  spliceCells(model, 0, model.cells.length, cellsIn(mine) as never);
  const merger = new Merger(model);
  versions
    .slice(1)
    .forEach((next, at) => merger.plan(versions[at], next).apply());
  const screen = () =>
    sourcesOf(model.toJSON()).join(' | ').replaceAll('\n', ';');
  return { model, screen };
}

it('carries an unsaved edit into its half of a cell that was split on disk', async () => {
  const { screen } = await follow(
    'a: p=1;q=2',
    'a: p=5;q=2',
    'n: p=1 | a: q=2'
  );
  expect(screen()).toBe('p=5 | q=2');
});

describe.each([
  [
    'one sentence',
    'a: We saw 8 of 10.',
    'a: We saw 9 of 10.',
    'a: We saw 8 of 8.',
    'a: We saw 8 of 9.'
  ],
  [
    'a join',
    'a: p=1 | b: q=2',
    'j: p=1;;q=2',
    'a: p=1 | n: x() | b: q=2',
    'a: p=1 | n: x();y() | b: q=2'
  ],
  [
    'a deletion',
    'a: p=1 | z: z()',
    'z: z()',
    'a: p=2 | z: z()',
    'a: p=2;q=3 | z: z()'
  ],
  [
    'a cell that both add',
    'z: z()',
    'z: z() | x: total *= 1.2',
    'z: z() | y: total *= 1.3',
    'z: z() | y: total *= 1.4'
  ],
  [
    'a moved line',
    'a: a();m() | x: x() | b: b()',
    'a: a() | x: x() | b: b();m()',
    'a: a() | x: x() | b: b()',
    'a: a() | x: x(1) | b: b()'
  ]
])('a conflict about %s', (_, base, mine, ...writes) => {
  it.each(['mine', 'theirs'] as const)(
    'outlasts the next write, and one choice of %s settles it',
    async wish => {
      const { model, screen } = await follow(base, mine, ...writes);
      const conflicts = new NotebookConflicts(model);
      const [cell] = conflicts.cells;
      const [conflict] = findConflicts(cell.sharedModel.getSource(), cell.type);
      conflicts.resolve(cell, conflict, wish);
      const expected =
        wish === 'mine' ? mine.replace('x: x()', 'x(1)') : writes[1];
      expect(screen()).toBe(expected.replace(/\w: /g, ''));
    }
  );
});
