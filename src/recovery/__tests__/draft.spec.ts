import type { ICell } from '../../core/notebook/value';
import { completeDraft, fitDraft } from '../draft';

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
