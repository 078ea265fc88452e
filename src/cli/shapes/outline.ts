// A notebook as the shapes of its cells. A shape is a cell's text without the values of its
// slots, and most notebooks have only a few.
import { isUtf8 } from 'node:buffer';
import { MemoryBytes, type IBytes } from '../../core/jsonstream/bytes';
import { hasCrlf } from '../../core/notebook/read';
import program from './outline.generated';

/** In the order that outline.wat gives them. */
export const SLOTS = ['source', 'id', 'execution_count', 'outputs'] as const;

export const MAX_OUTLINED_SIZE = 16 * 2 ** 20;

// The memory's regions. Only the pages that a notebook reaches count as used.
const PAGE = 2 ** 16;
const INPUT = 256;
const OUTPUT = MAX_OUTLINED_SIZE + PAGE;
const PIECES = OUTPUT + MAX_OUTLINED_SIZE;
const SPANS = PIECES + 4 * 2 ** 20;
const SHAPES = SPANS + 4 * 2 ** 20;
const END = SHAPES + 4 * 2 ** 20;

interface IExports {
  outline(start: number, end: number, crlf: number): void;
  fill(at: number, limit: number, cell: number, last: number): number;
  readonly widgetsStart: WebAssembly.Global;
  readonly widgetsEnd: WebAssembly.Global;
  readonly cellsStart: WebAssembly.Global;
  readonly cellsEnd: WebAssembly.Global;
  readonly shapesEnd: WebAssembly.Global;
}

interface IInstance {
  readonly exports: IExports;
  readonly memory: Buffer<ArrayBuffer>;
}

/** Text, between which stand the indices of slots. */
export type Template = readonly (string | number)[];

/** It is valid until the next one is made. */
export interface IOutline {
  readonly crlf: boolean;
  /** The notebook with one cell of each shape, in whose slots 0 stands for what was cut out. */
  readonly sample: IBytes;
  /** The state of the widgets, if that was cut out of the sample too. */
  readonly widgets?: IBytes;
  /** For each shape, a bit for each slot that was cut out. */
  readonly cuts: readonly number[];
  /** For each cell, the index of its shape. */
  readonly shapes: readonly number[];
  /** The text of all cells, each by the template of its shape and with its own slots. */
  fill(head: string, templates: readonly Template[], tail: string): IBytes;
}

let instance: IInstance | null | undefined;

/**
 * @param keepsCrlf Whether a notebook with such line endings will be written with them.
 * @throws If the text is wrong, unusual or too large, or WebAssembly cannot run.
 */
export function outline(bytes: IBytes, keepsCrlf: boolean): IOutline {
  if (bytes.size > MAX_OUTLINED_SIZE || instance === null) {
    throw new RangeError('no room for an outline');
  }
  if (!instance) {
    // If it fails once, as under a cluster's `ulimit -v`, it is not tried again.
    instance = null;
    instance = instantiate();
  }
  const own = instance;
  const { exports, memory } = own;
  const text = memory.subarray(INPUT, INPUT + bytes.size);
  for (let done = 0; done < text.length;) {
    done += bytes.read(text.subarray(done), done);
  }
  const end = INPUT + bytes.size;
  memory[end] = 0;
  if (!isUtf8(text)) {
    throw new RangeError('not UTF-8');
  }
  const crlf = keepsCrlf && hasCrlf(new MemoryBytes(text));
  exports.outline(INPUT, end, Number(crlf));

  const indices = new Map<string, number>();
  const shapes = memory
    .toString('latin1', SHAPES, exports.shapesEnd.value - 1)
    .split('\0')
    .map(
      shape => indices.get(shape) ?? indices.set(shape, indices.size).size - 1
    );
  const distinct = [...indices.keys()];
  const widgets = memory.subarray(
    exports.widgetsStart.value,
    exports.widgetsEnd.value
  );
  const hasWidgets = /^\{\s*"/.test(widgets.toString('latin1', 0, 64));
  const withoutWidgets = (start: number, stop: number): Buffer[] =>
    hasWidgets && start < widgets.byteOffset && widgets.byteOffset < stop
      ? [
          memory.subarray(start, widgets.byteOffset),
          Buffer.from('0'),
          memory.subarray(widgets.byteOffset + widgets.length, stop)
        ]
      : [memory.subarray(start, stop)];
  const sample = Buffer.concat([
    ...withoutWidgets(INPUT, exports.cellsStart.value),
    Buffer.from(distinct.map(shape => shape.slice(1)).join(), 'latin1'),
    ...withoutWidgets(exports.cellsEnd.value, end)
  ]);
  return {
    crlf,
    sample: new MemoryBytes(sample),
    widgets: hasWidgets ? new MemoryBytes(widgets) : undefined,
    cuts: distinct.map(shape => shape.charCodeAt(0) & 0xf),
    shapes,
    fill: (head, templates, tail) => fill(own, shapes, head, templates, tail)
  };
}

function instantiate(): IInstance {
  const pages = END / PAGE;
  const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
  const { exports } = new WebAssembly.Instance(
    new WebAssembly.Module(new Uint8Array(program)),
    { layout: { memory, spans: SPANS, shapes: SHAPES } }
  );
  return {
    exports: exports as unknown as IExports,
    memory: Buffer.from(memory.buffer)
  };
}

function fill(
  { exports, memory }: IInstance,
  shapes: readonly number[],
  head: string,
  templates: readonly Template[],
  tail: string
): IBytes {
  const write = (text: string, at: number, limit: number): number => {
    if (at + Buffer.byteLength(text) > limit) {
      throw new RangeError('no room for the result');
    }
    return at + memory.write(text, at);
  };
  // A pair for each piece: where its text starts and ends, or 0 and the index of a slot.
  const table: number[] = [];
  let free = PIECES;
  const addresses = templates.map(pieces => {
    const address = SHAPES + 4 * table.length;
    for (const piece of pieces) {
      if (typeof piece === 'number') {
        table.push(0, piece);
      } else {
        table.push(free, (free = write(piece, free, SPANS)));
      }
    }
    table.push(-1, -1);
    return address;
  });
  // The shapes have been read, so their region is free.
  const words = new Int32Array(memory.buffer, SHAPES);
  words.set(table);
  words.set(
    shapes.map(shape => addresses[shape]),
    table.length
  );
  const first = SHAPES + 4 * table.length;
  const end = exports.fill(
    write(head, OUTPUT, PIECES),
    PIECES,
    first,
    first + 4 * shapes.length
  );
  return new MemoryBytes(memory.subarray(OUTPUT, write(tail, end - 1, PIECES)));
}
