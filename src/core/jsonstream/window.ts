import { CHUNK_SIZE } from './bytes';
import program from './skiptext.generated';

/** The buffer through which the scanner sees a document. */
export interface IWindow {
  /** Room for a chunk, and for the zero that the scanner puts after it. */
  readonly bytes: Uint8Array;
  /**
   * Skip valid text inside a string, up to a quote, backslash or control character.
   * In a list it may skip on into later strings, which are most of a notebook.
   */
  readonly skipText: (at: number, inList: 0 | 1) => number;
}

/** For less than this, compiling the WebAssembly takes longer than it saves. */
const WORTH_COMPILING = 16 * 1024;

let plain: IWindow | undefined;
let fast: IWindow | undefined;

/** A window for a document of this size. It is shared, so scans must not nest. */
export function windowFor(size: number): IWindow {
  if (fast || size >= WORTH_COMPILING) {
    return (fast ??= simdWindow() ?? plainWindow());
  }
  return (plain ??= plainWindow());
}

export function plainWindow(): IWindow {
  const bytes = new Uint8Array(CHUNK_SIZE + 1);
  const skipText = (at: number): number => {
    let byte = bytes[at];
    while (byte >= 0x20 && byte !== 0x22 && byte !== 0x5c) {
      byte = bytes[++at];
    }
    return at;
  };
  return { bytes, skipText };
}

/** `null` where WebAssembly cannot run, as under a cluster's `ulimit -v`. */
export function simdWindow(): IWindow | null {
  try {
    const module = new WebAssembly.Module(new Uint8Array(program));
    const { memory, skipText } = new WebAssembly.Instance(module).exports;
    return {
      bytes: new Uint8Array((memory as WebAssembly.Memory).buffer),
      skipText: skipText as IWindow['skipText']
    };
  } catch {
    return null;
  }
}
