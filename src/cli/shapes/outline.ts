// A notebook as the shapes of its cells. A shape is a cell's text without the values of its
// slots, and most notebooks have only a few.
import { isUtf8 } from 'node:buffer';
import { MemoryBytes, type IBytes } from '../../core/jsonstream/bytes';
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
  readonly cellsStart: WebAssembly.Global;
  readonly cellsEnd: WebAssembly.Global;
  readonly shapesEnd: WebAssembly.Global;
}

/** Text, between which stand the indices of slots. */
export type Template = readonly (string | number)[];

/** It is valid until the next one is made. */
export interface IOutline {
  /** The notebook with one cell of each shape, in whose slots 0 stands for what was cut out. */
  readonly sample: IBytes;
  /** For each shape, a bit for each slot that was cut out. */
  readonly cuts: readonly number[];
  /** For each cell, the index of its shape. */
  readonly shapes: readonly number[];
  /** The text of all cells, each by the template of its shape and with its own slots. */
  fill(head: string, templates: readonly Template[], tail: string): IBytes;
}

let instance:
  { exports: IExports; memory: Buffer<ArrayBuffer> } | null | undefined;

/**
 * @param crlf Whether the notebook will be written with such line endings.
 * @throws If the text is wrong, unusual or too large, or WebAssembly cannot run.
 */
export function outline(bytes: IBytes, crlf: boolean): IOutline {
  if (bytes.size > MAX_OUTLINED_SIZE || instance === null) {
    throw new RangeError('no room for an outline');
  }
  if (!instance) {
    // If it fails once, as under a cluster's `ulimit -v`, it is not tried again.
    instance = null;
    instance = instantiate();
  }
  const { exports, memory } = instance;
  const text = memory.subarray(INPUT, INPUT + bytes.size);
  for (let done = 0; done < text.length;) {
    done += bytes.read(text.subarray(done), done);
  }
  const end = INPUT + bytes.size;
  memory[end] = 0;
  if (!isUtf8(text)) {
    throw new RangeError('not UTF-8');
  }
  exports.outline(INPUT, end, Number(crlf));

  const indices = new Map<string, number>();
  const shapes = memory
    .toString('latin1', SHAPES, exports.shapesEnd.value - 1)
    .split('\0')
    .map(
      shape => indices.get(shape) ?? indices.set(shape, indices.size).size - 1
    );
  const distinct = [...indices.keys()];
  const sample = Buffer.concat([
    memory.subarray(INPUT, exports.cellsStart.value),
    Buffer.from(distinct.map(shape => shape.slice(1)).join(), 'latin1'),
    memory.subarray(exports.cellsEnd.value, end)
  ]);
  return {
    sample: new MemoryBytes(sample),
    cuts: distinct.map(shape => shape.charCodeAt(0) & 0xf),
    shapes,
    fill: (head, templates, tail) => fill(memory, shapes, head, templates, tail)
  };
}

function instantiate(): NonNullable<typeof instance> {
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
  memory: Buffer<ArrayBuffer>,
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
  let free = PIECES;
  const programs = templates.map(pieces =>
    pieces.flatMap(piece =>
      typeof piece === 'number'
        ? [0, piece]
        : [free, (free = write(piece, free, SPANS))]
    )
  );
  const spans = new Int32Array(memory.buffer, SPANS);
  let at = write(head, OUTPUT, PIECES);
  for (let cell = 0; cell < shapes.length; cell++) {
    const pairs = programs[shapes[cell]];
    for (let i = 0; i < pairs.length; i += 2) {
      const span = (cell * SLOTS.length + pairs[i + 1]) * 2;
      const start = pairs[i] || spans[span];
      const end = pairs[i] ? pairs[i + 1] : spans[span + 1];
      if (at + end - start >= PIECES) {
        throw new RangeError('no room for the result');
      }
      memory.copyWithin(at, start, end);
      at += end - start;
    }
    memory[at++] = 0x2c;
  }
  return new MemoryBytes(memory.subarray(OUTPUT, write(tail, at - 1, PIECES)));
}
