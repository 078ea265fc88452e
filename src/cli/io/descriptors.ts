// Blocking reads and writes. Setting up Node's streams takes longer than a small notebook does.
import fs from 'node:fs';
import { systemCode } from '../failure';

export const STDIN = 0;
export const STDOUT = 1;
export const STDERR = 2;

/** Read from the descriptor's own position; 0 means the end. */
export function readSome(fd: number, target: Uint8Array): number {
  try {
    return patiently(() => fs.readSync(fd, target, 0, target.length, null));
  } catch (error) {
    // How Windows ends a pipe.
    if (systemCode(error) === 'EOF') {
      return 0;
    }
    throw error;
  }
}

/** @param position Where to write, leaving the descriptor's own position as it is. */
export function writeAll(
  fd: number,
  data: string | Uint8Array,
  position?: number
): void {
  const bytes = typeof data === 'string' ? Buffer.from(data) : data;
  for (let done = 0; done < bytes.length;) {
    const at = position === undefined ? null : position + done;
    done += patiently(() =>
      fs.writeSync(fd, bytes, done, bytes.length - done, at)
    );
  }
}

/** The parent process may have left a pipe non-blocking. */
function patiently(transfer: () => number): number {
  for (;;) {
    try {
      return transfer();
    } catch (error) {
      if (systemCode(error) !== 'EAGAIN') {
        throw error;
      }
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}
