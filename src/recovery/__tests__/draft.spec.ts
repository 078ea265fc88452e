import type { ICell } from '../../core/notebook/value';
import { completeDraft, fitDraft, mergeDraft } from '../draft';

const cell = (source: string, rest = {}): ICell => ({
  cell_type: 'code',
  source,
  metadata: {},
  outputs: [],
  ...rest
});
const notebook = (cells: ICell[], metadata = {}) => ({ cells, metadata });

it('a draft sheds outputs, then images, and gets them back from the file', () => {
  const image = { 'a.png': { 'image/png': 'i'.repeat(1000) } };
  const full = notebook(
    [
      cell('plot()', { outputs: [{ text: 'o'.repeat(1000) }] }),
      { cell_type: 'markdown', source: 'see', metadata: {}, attachments: image }
    ],
    { widgets: { state: 1 } }
  );
  const drafts = [3000, 1500, 500].map(limit => fitDraft(full, limit)!);
  expect(drafts.map(({ omitted }) => omitted)).toEqual([
    [],
    ['outputs'],
    ['outputs', 'attachments']
  ]);
  expect(JSON.stringify(drafts[2]).length).toBeLessThan(500);
  drafts.forEach(draft => expect(completeDraft(draft, full)).toEqual(full));
  expect(fitDraft(full, 5)).toBeNull();
});

it('a draft is merged with what has changed since, also if its base is unknown', () => {
  const of = (...sources: string[]) =>
    notebook(
      sources.map((source, at) => cell(source, { id: `cell-${'abc'[at]}` }))
    );
  const draft = { notebook: of('a mine', 'b'), omitted: [] };
  const sources = (base, current) =>
    mergeDraft(draft, base, current).cells.map(cell => cell.source);
  expect(sources(of('a', 'b'), of('a', 'b pulled', 'c'))).toEqual([
    'a mine',
    'b pulled',
    'c'
  ]);
  expect(sources(null, of('a', 'b', 'c'))).toEqual([
    '<<<<<<< ours\na mine\n=======\na\n>>>>>>> theirs',
    'b',
    'c'
  ]);
});
