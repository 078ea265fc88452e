// Files and streams as `IBytes`, in bounded memory.
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import {
  CHUNK_SIZE,
  MemoryBytes,
  type IBytes
} from '../../core/jsonstream/bytes';
import { attempt, Exit, Failure } from '../failure';
import { readSome, STDIN, writeAll } from './descriptors';
import { temporaryName, type Emit } from './output';
import { showFraction } from './terminal';

/** Up to this size, input is held in memory. */
const MEMORY_LIMIT = 4 * 2 ** 20;
const READ_AHEAD = 512;

/** Used again by `spool`: a new buffer for each notebook keeps the garbage collector busy. */
const spareMemory: Uint8Array[] = [];

export interface IInput {
  readonly bytes: IBytes;
  /** Make `bytes` unreadable. It may be called twice. */
  close(): void;
}

/** `size` bytes of an open file, from `offset` on. */
export function fileBytes(fd: number, size: number, offset = 0): IBytes {
  return inMemory(unreadBytes(fd, size, offset));
}

/** The same bytes, held in memory if they are few enough. */
export function inMemory(bytes: IBytes): IBytes {
  return bytes.size <= MEMORY_LIMIT
    ? new MemoryBytes(bytes.slice(0, bytes.size))
    : bytes;
}

function unreadBytes(fd: number, size: number, offset = 0): IBytes {
  const read = (target: Uint8Array, position: number): number => {
    const length = Math.min(target.length, size - position);
    const count = fs.readSync(fd, target, 0, length, offset + position);
    if (count === 0 && length > 0) {
      throw new Failure(Exit.io, 'a file shrank while it was being read');
    }
    if (count === CHUNK_SIZE) {
      showFraction(position / size);
    }
    return count;
  };
  const load = (start: number, end: number): Uint8Array => {
    const result = Buffer.allocUnsafe(end - start);
    for (let done = 0; done < result.length;) {
      done += read(result.subarray(done), start + done);
    }
    return result;
  };
  // What lies between two cells' outputs is asked for in several small pieces.
  let block: Uint8Array = new Uint8Array(0);
  let blockStart = 0;
  const slice = (start: number, end: number): Uint8Array => {
    if (start < blockStart || end > blockStart + block.length) {
      block = load(start, Math.min(size, Math.max(end, start + READ_AHEAD)));
      blockStart = start;
    }
    return block.subarray(start - blockStart, end - blockStart);
  };
  return { size, read, slice };
}

/** @param when With `later`, even a small file is read only as its bytes are asked for. */
export function openFile(
  file: string,
  when: 'now' | 'later' = 'now'
): IInput & { stats: fs.Stats } {
  const fd = attempt(file, Exit.noInput, () => fs.openSync(file, 'r'));
  const close = closer(fd);
  try {
    const stats = fs.fstatSync(fd);
    if (stats.isDirectory()) {
      throw new Failure(Exit.noInput, `${file}: is a folder`);
    }
    if (stats.isFile()) {
      const bytes = unreadBytes(fd, stats.size);
      return { bytes: when === 'now' ? inMemory(bytes) : bytes, close, stats };
    }
    const input = drain(fd);
    close();
    return { ...input, stats };
  } catch (error) {
    close();
    throw error;
  }
}

export function openStandardInput(): IInput {
  const stats = fs.fstatSync(STDIN);
  if (stats.isCharacterDevice() && process.stdin.isTTY) {
    throw new Failure(
      Exit.usage,
      'name a notebook or a folder, or pipe a notebook in'
    );
  }
  return stats.isFile() && stats.size > MEMORY_LIMIT
    ? { bytes: fileBytes(STDIN, stats.size), close: () => undefined }
    : drain(STDIN);
}

/** Call `use`, and close the input afterwards. */
export function using<I extends Pick<IInput, 'close'>, T>(
  input: I,
  use: (input: I) => T
): T {
  try {
    return use(input);
  } finally {
    input.close();
  }
}

/** A private file without a name, which therefore vanishes however the process ends. */
export function scratchFile(): { fd: number; close(): void } {
  const folder = tmpdir();
  return attempt(folder, Exit.cannotCreate, () => {
    const file = path.join(folder, temporaryName());
    const fd = fs.openSync(file, 'wx+', 0o600);
    fs.unlinkSync(file);
    return { fd, close: closer(fd) };
  });
}

/**
 * Collect what `produce` emits. A notebook's metadata follows its cells and may ask for their
 * outputs, so a stream has to be kept until its end.
 */
export function spool(produce: (emit: Emit) => void): IInput {
  const memory = spareMemory.pop() ?? Buffer.allocUnsafe(MEMORY_LIMIT);
  let size = 0;
  let scratch: ReturnType<typeof scratchFile> | undefined;
  let isOpen = true;
  const close = (): void => {
    if (isOpen) {
      isOpen = false;
      spareMemory.push(memory);
      scratch?.close();
    }
  };
  try {
    produce(data => {
      const bytes = typeof data === 'string' ? Buffer.from(data) : data;
      if (!scratch && size + bytes.length > MEMORY_LIMIT) {
        scratch = scratchFile();
        writeAll(scratch.fd, memory.subarray(0, size));
      }
      if (scratch) {
        writeAll(scratch.fd, bytes);
      } else {
        memory.set(bytes, size);
      }
      size += bytes.length;
    });
  } catch (error) {
    close();
    throw error;
  }
  const bytes = scratch
    ? fileBytes(scratch.fd, size)
    : new MemoryBytes(memory.subarray(0, size));
  return { bytes, close };
}

function drain(fd: number): IInput {
  const buffer = Buffer.allocUnsafe(CHUNK_SIZE);
  return spool(emit => {
    for (let count; (count = readSome(fd, buffer)) > 0;) {
      emit(buffer.subarray(0, count));
    }
  });
}

function closer(fd: number): () => void {
  let isOpen = true;
  return () => {
    if (isOpen) {
      isOpen = false;
      fs.closeSync(fd);
    }
  };
}
