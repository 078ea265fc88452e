import { outputSize, PLAIN_ACCESS } from '../../notebook/access';
import { DEFAULT_OPTIONS } from '../options';
import { scrubNotebook } from '../rules';
import {
  code,
  notebook,
  result,
  scrub,
  STATE,
  stream,
  VALUE,
  widget,
  widgets
} from './samples';

const kept = (input: object, layer = {}) =>
  scrub(input, layer).notebook.cells.map(cell => cell.outputs.length);

test('the defaults remove results and keep inputs, known or not', () => {
  const image = { 'image/png': 'AA==' };
  const inputs = { tags: ['a'], slideshow: { slide_type: 'slide' }, own: 1 };
  const volatile = {
    collapsed: true,
    trusted: true,
    execution: {},
    jupyter: { outputs_hidden: true }
  };
  const markdown = { cell_type: 'markdown', source: '<< x >>', metadata: {} };
  const { notebook: clean, findings } = scrub(
    notebook(
      [
        {
          ...code('a', [result('1')], { ...inputs, ...volatile }),
          id: 'x',
          future: 1
        },
        { ...markdown, attachments: { '<< x >>': VALUE, image } }
      ],
      { language_info: { name: 'python', version: '3' }, widgets: {}, own: 1 }
    )
  );
  expect(clean).toEqual(
    notebook(
      [
        { ...code('a', [], inputs), id: 'x', future: 1 },
        { ...markdown, attachments: { image } }
      ],
      {
        language_info: { name: 'python' },
        own: 1
      }
    )
  );
  expect(findings).toEqual([
    { cell: 0, kind: 'outputs' },
    { cell: 0, kind: 'execution-count' },
    {
      cell: 0,
      kind: 'cell-metadata',
      names: ['collapsed', 'execution', 'jupyter.outputs_hidden', 'trusted']
    },
    { cell: 1, kind: 'inline-values', names: ['<< x >>'] },
    { kind: 'notebook-metadata', names: ['language_info.version'] },
    { kind: 'widget-state' }
  ]);
});

test('a cell outranks its notebook, which outranks the rest', () => {
  const cells = [
    {},
    { keep_output: true },
    { keep_output: false },
    { tags: ['keep_output'] },
    { init_cell: true }
  ].map(metadata => code('a', [stream('x')], metadata));
  const [few, most] = [
    [0, 1, 0, 1, 1],
    [1, 1, 0, 1, 1]
  ];
  expect(kept(notebook(cells))).toEqual(few);
  expect(kept(notebook(cells), { keepOutputs: true })).toEqual(most);
  expect(
    kept(notebook(cells, { keep_output: true }), { keepOutputsUnder: 1 })
  ).toEqual(most);
  expect(
    kept(notebook(cells, { keep_output: false }), { keepOutputsUnder: 99 })
  ).toEqual(few);
  expect(
    kept(notebook(cells, { git: { suppress_outputs: true } }), {
      keepOutputs: true
    })
  ).toEqual(few);
  expect(kept(notebook(cells, { git: { suppress_outputs: false } }))).toEqual([
    1, 1, 1, 1, 1
  ]);
  expect(
    kept(notebook(cells, { nbscribe: { scrub: { keepOutputs: true } } }))
  ).toEqual(most);
});

test('a kept result loses its count unless counts are kept', () => {
  const input = notebook([code('a', [result('1')])]);
  expect(
    scrub(input, { keepOutputs: true }).notebook.cells[0].outputs[0]
      .execution_count
  ).toBeNull();
  expect(scrub(input, { keepOutputs: true, keepCounts: true }).notebook).toBe(
    input
  );
});

test('a size limit applies to each output, however its text is split', () => {
  const [joined, split] = [
    stream('é\nb'),
    { ...stream(''), text: ['é\n', 'b'] }
  ];
  expect([joined, split].map(output => outputSize(output))).toEqual([16, 16]);
  const input = notebook([code('a', [joined, stream('x'.repeat(99)), split])]);
  expect(kept(input, { keepOutputsUnder: 17 })).toEqual([2]);
  expect(kept(input, { keepOutputsUnder: 16 })).toEqual([0]);
});

test('a kept widget keeps its state, and only that', () => {
  const needed = {
    box: { state: { children: ['IPY_MODEL_a', 'IPY_MODEL_b'] } },
    a: {},
    b: { state: { outputs: [widget('inner')] } },
    inner: {},
    link: {
      model_name: 'LinkModel',
      state: {
        source: ['IPY_MODEL_a', 'value'],
        target: ['IPY_MODEL_b', 'value']
      }
    }
  };
  const input = notebook(
    [
      code('a', [widget('box')], { keep_output: true }),
      code('b', [widget('other')])
    ],
    {
      widgets: widgets({ ...needed, other: {} })
    }
  );
  expect(
    scrub(input, { removeNotebookMetadata: true }).notebook.metadata.widgets[
      STATE
    ].state
  ).toEqual(needed);
});

test('removing all metadata leaves nbscribe’s own and the directives', () => {
  const stays = { nbscribe: { data: { a: 1 } }, keep_output: true };
  const input = notebook([], {
    ...stays,
    kernelspec: {},
    git: { suppress_outputs: true, own: 1 }
  });
  expect(
    scrub(input, { removeNotebookMetadata: true }).notebook.metadata
  ).toEqual({ ...stays, git: { suppress_outputs: true } });
});

test('named keys, empty cells and tagged cells go on request', () => {
  const input = notebook([
    code(' \n'),
    code('a', [], { tags: ['x'] }),
    code('b', [], { 'a.b': { c: 1, d: 2 }, scrolled: true, collapsed: true })
  ]);
  const layer = {
    removeEmptyCells: true,
    removeTaggedCells: ['x'],
    removeKeys: ['cell.metadata.a.b.c'],
    keepCellMetadata: ['scrolled']
  };
  expect(scrub(input, layer).notebook.cells).toEqual([
    code('b', [], { 'a.b': { d: 2 }, scrolled: true })
  ]);
});

test('format 3 stays format 3', () => {
  const cell = {
    cell_type: 'code',
    input: 'a',
    language: 'python',
    metadata: {}
  };
  const sheets = (cell: object) => ({
    nbformat: 3,
    metadata: {},
    worksheets: [{ cells: [cell] }]
  });
  const input = sheets({
    ...cell,
    collapsed: false,
    prompt_number: 1,
    outputs: [{ output_type: 'pyout' }]
  });
  expect(scrub(input, { removeEmptyCells: true }).notebook).toEqual(
    sheets({ ...cell, outputs: [] })
  );
});

test('by default, all that is asked of outputs is whether there are any', () => {
  const opaque = new Proxy(
    {},
    {
      get: () => {
        throw new Error('Looked inside');
      }
    }
  );
  const access = { ...PLAIN_ACCESS, isEmpty: value => value !== opaque };
  const input = notebook([{ ...code('a'), outputs: opaque }]);
  expect(
    scrubNotebook(input, { file: 'a', options: DEFAULT_OPTIONS, access })
      .notebook
  ).toEqual(notebook([code('a')]));
});

test.each([
  [[], 'the JSON is not an object'],
  [{ nbformat: 4 }, '"cells" is missing'],
  [notebook([[]]), 'item 1 of "cells"'],
  [{ ...notebook([]), nbformat: 5 }, 'format 5'],
  [
    notebook([code('a', [], { keep_output: 'no' })]),
    'a.ipynb: cell 1: metadata.keep_output must be true or false'
  ],
  [
    notebook([code('a', [], { keep_output: false, tags: ['keep_output'] })]),
    'is false, but the cell is tagged'
  ],
  [
    notebook([], { git: { suppress_outputs: 'true' } }),
    'a.ipynb: metadata.git.suppress_outputs'
  ],
  [
    notebook([], { nbscribe: { scrub: true } }),
    'metadata.nbscribe.scrub must be an object'
  ],
  [
    notebook([], { nbscribe: { scrub: { keep_outputs: true } } }),
    'Did you mean keepOutputs?'
  ],
  [
    notebook([], { nbscribe: { scrubOnSave: true } }),
    'Did you mean metadata.nbscribe.scrub.scrubOnSave?'
  ]
])('refuses %j', (input, message) => {
  expect(() => scrub(input)).toThrow(message);
});
