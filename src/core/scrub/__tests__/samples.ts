// Builders, and seeded random notebooks and options.
import { DEFAULT_OPTIONS, resolveOptions } from '../options';
import { scrubNotebook } from '../rules';

export const STATE = 'application/vnd.jupyter.widget-state+json';

export const stream = (text: string) => ({
  output_type: 'stream',
  name: 'stdout',
  text
});
export const result = (text: string) => ({
  output_type: 'execute_result',
  execution_count: 3,
  data: { 'text/plain': text },
  metadata: {}
});
export const widget = (id: string) => ({
  output_type: 'display_data',
  data: { 'application/vnd.jupyter.widget-view+json': { model_id: id } },
  metadata: {}
});
export const VALUE = {
  'text/plain': '1',
  'application/vnd.nbscribe.value+json': { version: 1 }
};
export const code = (
  source: string,
  outputs: object[] = [],
  metadata = {}
) => ({
  cell_type: 'code',
  source,
  metadata,
  outputs,
  execution_count: outputs.length > 0 ? 3 : null
});
export const notebook = (cells: object[], metadata = {}) => ({
  cells,
  metadata,
  nbformat: 4,
  nbformat_minor: 4
});
export const widgets = (state: object) => ({
  [STATE]: { version_major: 2, version_minor: 0, state }
});

export function scrub(input: unknown, layer = {}) {
  const options = resolveOptions(layer);
  return scrubNotebook(input, { file: 'a.ipynb', options }) as ReturnType<
    typeof scrubNotebook
  > & { notebook: ReturnType<typeof JSON.parse> };
}

export function deepFreeze<T>(value: T): T {
  if (typeof value === 'object' && value !== null) {
    Object.values(Object.freeze(value)).forEach(deepFreeze);
  }
  return value;
}

const CHOICES = {
  keepOutputs: true,
  keepOutputsUnder: 40,
  keepCounts: true,
  keepInlineValues: true,
  keepCellMetadata: true,
  keepNotebookMetadata: true,
  removeNotebookMetadata: true,
  removeKeys: [
    'metadata.kernelspec',
    'metadata.git',
    'metadata.keep_output',
    'cell.metadata.tags',
    'cell.metadata.init_cell',
    'cell.metadata.jupyter.source_hidden'
  ],
  removeEmptyCells: true,
  removeTaggedCells: ['drop']
};

/** Every combination of the options that change what is written. */
export const COMBINATIONS = Array.from(
  { length: 2 ** Object.keys(CHOICES).length },
  (_, bits) => ({
    ...DEFAULT_OPTIONS,
    ...Object.fromEntries(
      Object.entries(CHOICES).filter((_, at) => bits & (1 << at))
    )
  })
);

export function randomNotebook(seed: number) {
  let state = seed * 7919 + 1;
  const below = (n: number) => (state = (state * 48271) % 2147483647) % n;
  const pick = <T>(...items: T[]) => items[below(items.length)];
  const some = (object: object) =>
    Object.fromEntries(Object.entries(object).filter(() => below(3) === 0));
  const cells = Array.from({ length: 1 + below(6) }, (_, at) => {
    const source = pick('', ' \n', 'a', 'b', '<< x >>');
    const metadata = {
      ...some({
        collapsed: true,
        scrolled: 'auto',
        init_cell: true,
        own: { a: 1 },
        jupyter: some({ outputs_hidden: true, source_hidden: true })
      }),
      ...pick(
        {},
        {},
        { keep_output: false },
        { tags: ['drop'] },
        { tags: ['x', 'keep_output'] }
      )
    };
    const outputs = Array.from({ length: below(3) }, () =>
      pick<object>(
        stream('x'.repeat(below(60))),
        result('1'),
        widget(pick('w', 'v'))
      )
    );
    const attachments = some({
      '<< x >>': VALUE,
      'a.png': { 'image/png': 'AA==' }
    });
    const cell = below(3)
      ? code(source, outputs, metadata)
      : { cell_type: pick('markdown', 'raw'), source, metadata, attachments };
    return { id: `id${at}x`, ...cell };
  });
  const metadata = {
    kernelspec: { name: 'k', display_name: 'K' },
    language_info: { name: 'python', version: '3' },
    ...some({
      keep_output: !below(2),
      git: { suppress_outputs: true, own: 1 },
      nbscribe: { version: 1, scrub: some({ keepCellMetadata: ['scrolled'] }) }
    }),
    ...some({
      widgets: widgets({
        w: { state: { layout: 'IPY_MODEL_l' } },
        l: {},
        v: {}
      })
    })
  };
  return { ...notebook(cells, metadata), nbformat_minor: 5 };
}
