import type { JsonObject } from '../json';
import { CHUNK_SIZE, type IBytes } from './bytes';
import {
  JsonError,
  scan,
  type Deferrals,
  type IHole,
  type ISpan
} from './scanner';

/** The most that is parsed at once; V8's strings end at twice this. */
export const MAX_PARSED_SIZE = 256 * 2 ** 20;

/** A number that JavaScript would write otherwise, such as `1.0` or 2^53 + 1. */
export class SpelledNumber {
  constructor(readonly text: string) {}
}

/** A list or object that was checked, and left where it lies. It is not empty. */
export class Deferred {
  constructor(
    readonly source: IBytes,
    readonly span: ISpan,
    readonly length: number
  ) {}

  get size(): number {
    return this.span.end - this.span.start;
  }

  read(): unknown {
    return parse(this.source, this.span);
  }

  /** Read one level, and defer the containers below if they are large. */
  open(): unknown {
    const below = this.size > CHUNK_SIZE ? ({ '*': true } as const) : undefined;
    return parse(this.source, this.span, below);
  }
}

/**
 * Like `JSON.parse`, but with `SpelledNumber` and `Deferred` in the result.
 *
 * The text between those goes to the native parser, with an index in place of each of them.
 */
export function parse(
  source: IBytes,
  span: ISpan,
  deferrals?: Deferrals
): unknown {
  const holes = scan(source, span, deferrals);
  const root: unknown[] = [JSON.parse(skeleton(source, span, holes))];
  const unused = new Set(holes.filter(hole => hole.length !== null));
  const fill = (index: number): unknown => {
    const hole = holes[index];
    if (hole.length === null) {
      return readNumber(source.slice(hole.start, hole.end));
    }
    unused.delete(hole);
    return new Deferred(source, hole, hole.length);
  };
  replaceNumbers(root, fill);
  // Parsers keep the last of two equal keys, so the first could hide outputs.
  for (const { start } of unused) {
    throw new JsonError('this is hidden by a duplicate key', start);
  }
  return root[0];
}

const decoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

function skeleton(source: IBytes, span: ISpan, holes: IHole[]): string {
  const width = String(holes.length).length;
  const size = holes.reduce(
    (sum, hole) => sum - (hole.end - hole.start) + width,
    span.end - span.start
  );
  if (size > MAX_PARSED_SIZE) {
    const limit = `${MAX_PARSED_SIZE / 2 ** 20} MB`;
    throw new JsonError(`more than ${limit} would be kept`, span.start);
  }
  const bytes = new Uint8Array(size);
  let length = 0;
  for (let i = 0; i <= holes.length; i++) {
    const part = source.slice(...between(span, holes, i));
    bytes.set(part, length);
    length += part.length;
    const index = i < holes.length ? String(i) : '';
    for (let digit = 0; digit < index.length; digit++) {
      bytes[length++] = index.charCodeAt(digit);
    }
  }
  try {
    return decoder.decode(bytes.subarray(0, length));
  } catch {
    throw new JsonError(
      'the text is not UTF-8',
      firstBadByte(source, span, holes)
    );
  }
}

/** The offsets of the text before the hole at `index`, or after the last. */
function between(span: ISpan, holes: IHole[], index: number): [number, number] {
  return [
    index > 0 ? holes[index - 1].end : span.start,
    index < holes.length ? holes[index].start : span.end
  ];
}

function firstBadByte(source: IBytes, span: ISpan, holes: IHole[]): number {
  for (let i = 0; i <= holes.length; i++) {
    const [start, end] = between(span, holes, i);
    const part = source.slice(start, end);
    const mended = new TextEncoder().encode(new TextDecoder().decode(part));
    const offset = part.findIndex((byte, at) => byte !== mended[at]);
    if (offset >= 0) {
      return start + offset;
    }
  }
  return span.start;
}

function readNumber(bytes: Uint8Array): number | SpelledNumber {
  let text = '';
  for (let i = 0; i < bytes.length; i++) {
    text += String.fromCharCode(bytes[i]);
  }
  const value = Number(text);
  return String(value) === text ? value : new SpelledNumber(text);
}

function replaceNumbers(node: object, fill: (index: number) => unknown): void {
  if (Array.isArray(node)) {
    for (let i = 0; i < node.length; i++) {
      const item: unknown = node[i];
      if (typeof item === 'number') {
        node[i] = fill(item);
      } else if (typeof item === 'object' && item) {
        replaceNumbers(item, fill);
      }
    }
    return;
  }
  const members = node as JsonObject;
  for (const key in members) {
    const member = members[key];
    if (typeof member === 'number') {
      members[key] = fill(member);
    } else if (typeof member === 'object' && member) {
      replaceNumbers(member, fill);
    }
  }
}
