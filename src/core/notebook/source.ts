// Most sources are laid out by Jupyter already, and need be neither parsed nor written anew.
import { CHUNK_SIZE } from '../jsonstream/bytes';
import { Verbatim, type Deferred } from '../jsonstream/parse';

// Text that Python would write the same, and in which it would not break a line.
const PLAIN = String.raw`[^"\\\x85\u2028\u2029]*`;
const TEXT = String.raw`${PLAIN}(?:\\["\\t]${PLAIN})*`;
// No line is empty, and each that a comma follows ends in a line feed.
const LINE = String.raw`\n {4}"(?!")${TEXT}(?:\\n",?|")`;
const LAID_OUT = new RegExp(String.raw`^\[(?:${LINE})+\n {3}\]$`);

const decoder = new TextDecoder('utf-8', { fatal: true });

class LaidOutSource extends Verbatim {
  /** How `cellSource` reads it. */
  override toString(): string {
    return (JSON.parse(this.text) as string[]).join('');
  }
}

/** The source of a cell of format 4. */
export function readSource(deferred: Deferred): unknown {
  const text = deferred.size <= CHUNK_SIZE ? textOf(deferred) : '';
  return LAID_OUT.test(text) ? new LaidOutSource(text) : deferred.read();
}

function textOf({ source, span }: Deferred): string {
  const bytes = source.slice(span.start, span.end);
  try {
    return decoder.decode(bytes);
  } catch {
    // Parsing it will say where the bad byte is.
    return '';
  }
}
