import fs from 'node:fs';
import { keep } from '../kept';
import { matchCells } from '../../align/cells';
import { resolveOptions } from '../options';
import { pair, reattach } from '../reattach';
import { restoreOutputs } from '../restore';
import { code, notebook, scrub, stream, widget, widgets } from './samples';

/** Cells written as `content:id`. */
const cells = (text: string) =>
  text.split(' ').map(cell => {
    const [content, id] = cell.split(':');
    return { content, id };
  });

test.each([
  ['moved cells', 'a b c', 'c a b', [2, 0, 1]],
  ['nothing by position or id alone', 'a:x', 'b:x', [undefined]],
  ['duplicates in order', 'a b a', 'a a a', [0, 2, undefined]],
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

test('outputs that were saved on purpose stay, and a widget returns with its state', () => {
  const metadata = { widgets: widgets({ w: {} }) };
  const earlier = notebook(
    [code('a', [stream('old')]), code('b', [widget('w')])],
    metadata
  );
  const theirs = code('a', [stream('theirs')]);
  expect(restoreOutputs(notebook([theirs, code('b')]), earlier)).toEqual({
    notebook: notebook([theirs, code('b', [widget('w')])], metadata),
    restored: [1]
  });
});

test('outputs that JupyterLab could not load are not reattached', () => {
  const input = notebook([code('a', [stream('x')])]);
  const result = scrub(input);
  const pairing = pair(result.notebook, keep(input, result), null);
  expect(
    reattach(pairing, [], () => ({ outputs: [{ output_type: 'stream' }] }))
      .cells
  ).toMatchObject([{ outputs: [] }]);
});

test('the sample of version 1 is reattached', () => {
  const read = (name: string) =>
    JSON.parse(
      fs.readFileSync(
        `tests/fixtures/outputs-v1/report.ipynb/${name}.json`,
        'utf8'
      )
    );
  const options = resolveOptions({
    scrubOnSave: true,
    removeTaggedCells: ['private']
  });
  const pairing = pair(
    notebook([code('print(42)')]),
    read('manifest'),
    options
  );
  expect(reattach(pairing, [], key => read(key as string))).toMatchObject({
    cells: [
      {
        outputs: [stream('42\n')],
        execution_count: 7,
        metadata: { scrolled: true, trusted: true }
      },
      { source: 'secret = 1' }
    ],
    metadata: { title: 'Report' }
  });
});
