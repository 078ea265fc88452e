import { cellsOf } from '../../notebook/cells';
import { withoutResults } from '../../notebook/withoutresults';
import { placesIn } from '../../results/origin';
import { fitsOf, originOutput, withOrigin } from '../../results/stored';
import { keep } from '../kept';
import { pair, reattach } from '../reattach';
import { code, notebook, scrub, stream, VALUE, widgets } from './samples';

/** The notebook as JupyterLab opens it again after a scrubbed save. */
function reopened(input, layer = {}) {
  const result = scrub(input, { ...layer, scrubOnSave: true });
  const manifest = keep(input, result);
  const pairing = pair(result.notebook, manifest, result.options);
  return reattach(pairing, manifest.widgets, blob => blob as never);
}

test('the rows of Fabric stay only with an output that shows them', () => {
  const table = (id: string) => ({
    output_type: 'display_data',
    data: { 'application/vnd.synapse.widget-view+json': { widget_id: id } },
    metadata: {}
  });
  const state = { a: { rows: [1] }, b: { rows: [2] } };
  const input = notebook(
    [code('a', [table('a')], { keep_output: true }), code('b', [table('b')])],
    { synapse_widget: { version: '0.1', state } }
  );
  const stateOf = ({ metadata }) => metadata.synapse_widget.state;
  expect(stateOf(scrub(input).notebook)).toEqual({ a: state.a });
  expect(stateOf(withoutResults(input) as never)).toEqual({});
  expect(stateOf(reopened(input) as never)).toEqual(state);
  expect(scrub(scrub(input).notebook).findings).toEqual([]);
});

test.each([
  {},
  { keep_output: true },
  { git: { suppress_outputs: false } },
  { nbscribe: { scrub: { removeAllOutputs: false, keepOutputsUnder: 99 } } }
])('removeAllOutputs outranks every mark, and %j', metadata => {
  const marks = [{ init_cell: true }, { tags: ['keep_output'] }, {}];
  const input = notebook(
    [
      ...marks.map(mark => code('a', [stream('SECRET')], mark)),
      {
        cell_type: 'markdown',
        source: '<< x >>',
        metadata: { keep_output: true },
        attachments: { '<< x >>': VALUE }
      }
    ],
    { ...metadata, widgets: widgets({ w: { value: 'SECRET' } }) }
  );
  const { notebook: clean } = scrub(input, {
    removeAllOutputs: true,
    keepOutputs: true,
    keepNotebookMetadata: true
  });
  expect(JSON.stringify(clean)).not.toMatch(/SECRET|attachments/);
  expect(clean.cells[0].metadata).toEqual({ init_cell: true });
});

test('normalizeMetadata makes two runs on two machines equal', () => {
  const runOn = (n: number) =>
    notebook(
      [
        code('a', [], {
          'application/vnd.databricks.v1+cell': {
            title: 'Mine',
            startTime: n,
            finishTime: n,
            submitTime: n
          },
          execution_start: n,
          execution_millis: n,
          source_hash: `${n}`
        })
      ],
      {
        kernelspec: { name: 'python3', display_name: `.venv (3.${n})` },
        colab: { authorship_tag: `${n}`, provenance: [] },
        papermill: { input_path: `/home/${n}` },
        vscode: { interpreter: { hash: `${n}` } },
        interpreter: { hash: `${n}` }
      }
    );
  const normal = (input: object) => scrub(input, { normalizeMetadata: true });
  const { notebook: clean } = normal(runOn(1));
  expect(clean).toEqual(normal(runOn(2)).notebook);
  expect(clean.metadata).toEqual({
    kernelspec: { name: 'python3', display_name: 'python3' },
    colab: { provenance: [] }
  });
  expect(JSON.stringify(clean)).toContain('Mine');
  expect(normal(clean).findings).toEqual([]);
  expect(scrub(runOn(1)).notebook.metadata).toEqual(runOn(1).metadata);
});

test('removing a tagged cell and putting it back outdate no value', () => {
  const above = [code('a', []), code('b', [], { tags: ['drop'] })];
  const { whole } = placesIn(above)[1].outputs;
  const attachments = {
    '<< x >>': withOrigin(VALUE, { code: whole, files: {} }),
    '<< y >>': withOrigin(VALUE, { code: 'other', files: {} })
  };
  const input = notebook([
    ...above,
    { cell_type: 'markdown', source: '', metadata: {}, attachments }
  ]);
  const current = (content): boolean[] => {
    const cells = cellsOf(content);
    return fitsOf(cells.at(-1)!, placesIn(cells).at(-1)!);
  };
  const layer = { removeTaggedCells: ['drop'], keepInlineValues: true };
  expect(current(scrub(input, layer).notebook)).toEqual([true, false]);
  expect(cellsOf(reopened(input, layer))).toHaveLength(3);
  expect(current(reopened(input, layer))).toEqual([true, false]);
});

test('the origin of outputs is scrubbed, kept and brought back with them', () => {
  const cells = [code('b', [], { tags: ['drop'] }), code('a', [stream('1')])];
  const origin = {
    code: placesIn(cells)[1].outputs.whole,
    files: { 'SECRET.csv': 'abc' }
  };
  const input = notebook([
    cells[0],
    code('a', [stream('1'), originOutput(origin)])
  ]);
  const fits = (content): boolean[] =>
    fitsOf(cellsOf(content).at(-1)!, placesIn(cellsOf(content)).at(-1)!);
  const layer = { removeTaggedCells: ['drop'] };
  expect(JSON.stringify(scrub(input, layer).notebook)).not.toContain('SECRET');
  expect(fits(reopened(input, layer))).toEqual([true]);
  expect(fits(scrub(input, { ...layer, keepOutputs: true }).notebook)).toEqual([
    true
  ]);
  expect(fits(reopened(input, { ...layer, keepOutputs: true }))).toEqual([
    true
  ]);
});
