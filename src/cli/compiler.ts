// Most runs end before V8's optimizing compiler has earned back its time.
import { setFlagsFromString } from 'node:v8';

// A changed flag voids the compiled form of Node's own modules, and takes some milliseconds
// itself. So a short run changes none.
const SEVERAL_NOTEBOOKS = 8;
const MANY_NOTEBOOKS = 1000;
const MANY_BYTES = 2 ** 20;

let outlined = 0;
let parsed = 0;
let isSettled = false;

/** Call for each notebook that is cleaned the quick way, where JavaScript sees only its sample. */
export function noteOutlined(sampleSize: number): void {
  noteParsed(sampleSize);
  if (++outlined === SEVERAL_NOTEBOOKS && !isSettled) {
    setFlagsFromString('--no-opt');
  } else if (outlined === MANY_NOTEBOOKS) {
    settle();
  }
}

/** Call before the general reader gets a notebook of this size. */
export function noteParsed(size: number): void {
  if ((parsed += size) >= MANY_BYTES) {
    settle();
  }
}

/** Optimize, but without inlining, which takes most of the compiler's time. */
function settle(): void {
  if (!isSettled) {
    isSettled = true;
    setFlagsFromString('--opt');
    setFlagsFromString('--no-turbo-inlining');
  }
}
