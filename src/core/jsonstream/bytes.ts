/** Bytes that can be read at any position, and need not fit in memory. */
export interface IBytes {
  readonly size: number;
  /** Fill some of `target` from `position` on, and say how much: 0 only at the end. */
  read(target: Uint8Array, position: number): number;
  /** The bytes from `start` up to `end`, which the caller must not change. */
  slice(start: number, end: number): Uint8Array;
}

/** How much to handle at a time: little enough to stay in the processor's cache. */
export const CHUNK_SIZE = 256 * 1024;

export class MemoryBytes implements IBytes {
  readonly size: number;

  private readonly _bytes: Uint8Array;

  constructor({ buffer, byteOffset, length }: Uint8Array) {
    // Parts of a plain array are much cheaper to make than those of Node's subclass.
    this._bytes = new Uint8Array(buffer, byteOffset, length);
    this.size = length;
  }

  read(target: Uint8Array, position: number): number {
    const part = this._bytes.subarray(position, position + target.length);
    target.set(part);
    return part.length;
  }

  slice(start: number, end: number): Uint8Array {
    return this._bytes.subarray(start, end);
  }
}

/** The bytes in order. Each chunk is valid only until the next is asked for. */
export function* chunksOf(
  bytes: IBytes,
  start = 0,
  end = bytes.size
): Generator<Uint8Array> {
  if (bytes instanceof MemoryBytes) {
    yield bytes.slice(start, end);
    return;
  }
  const buffer = new Uint8Array(Math.min(CHUNK_SIZE, end - start));
  for (let position = start; position < end;) {
    const length = bytes.read(buffer.subarray(0, end - position), position);
    if (length === 0) {
      return;
    }
    yield buffer.subarray(0, length);
    position += length;
  }
}

/** Where a byte of UTF-8 text is, counting lines and characters from 1. */
export function locate(
  bytes: IBytes,
  offset: number
): { line: number; column: number } {
  let line = 1;
  let lineStart = 0;
  let position = 0;
  for (const chunk of chunksOf(bytes, 0, offset)) {
    for (let i = chunk.indexOf(0x0a); i >= 0; i = chunk.indexOf(0x0a, i + 1)) {
      line++;
      lineStart = position + i + 1;
    }
    position += chunk.length;
  }
  let column = 1;
  for (const chunk of chunksOf(bytes, lineStart, offset)) {
    for (let i = 0; i < chunk.length; i++) {
      column += (chunk[i] & 0xc0) === 0x80 ? 0 : 1;
    }
  }
  return { line, column };
}
