import fs from 'node:fs';
import { keep } from '../kept';
import { resolveOptions } from '../options';
import { pair, reattach } from '../reattach';
import { restoreOutputs } from '../restore';
import { code, notebook, scrub, stream, widget, widgets } from './samples';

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
