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

export const NOT_UTF8 =
  'the text is not UTF-8, but in another encoding; save it as UTF-8';

/** JSON that is written as it is spelt here. */
export class Verbatim {
  constructor(readonly text: string) {}
}

/** A number that JavaScript would write otherwise, such as `1.0` or 2^53 + 1. */
export class SpelledNumber extends Verbatim {}

/** A list or object that was checked, and left where it lies. It is not empty. */
export class Deferred {
  constructor(
    readonly source: IBytes,
    readonly span: ISpan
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
 * The text around the scanner's holes goes to the native parser, with `0.5`, `1.5` and so on
 * in their place: any other number that is left in it is an integer.
 */
export function parse(
  source: IBytes,
  span: ISpan,
  deferrals?: Deferrals
): unknown {
  const holes = scan(source, span, deferrals);
  const root: unknown[] = [JSON.parse(skeleton(source, span, holes))];
  const isUsed = new Uint8Array(holes.length);
  fillHoles(root, placeholder => {
    const index = placeholder - 0.5;
    const hole = holes[index];
    isUsed[index] = 1;
    return hole.isNumber
      ? readNumber(source.slice(hole.start, hole.end))
      : new Deferred(source, hole);
  });
  // Parsers keep the last of two equal keys, so the first could hide outputs.
  const hidden = holes.find((hole, index) => !hole.isNumber && !isUsed[index]);
  if (hidden) {
    throw new JsonError('this is hidden by a duplicate key', hidden.start);
  }
  return root[0];
}

const decoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

function skeleton(source: IBytes, span: ISpan, holes: IHole[]): string {
  const width = `${holes.length}.5`.length;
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
    const part = source.slice(
      holes[i - 1]?.end ?? span.start,
      holes[i]?.start ?? span.end
    );
    bytes.set(part, length);
    length += part.length;
    const index = i < holes.length ? `${i}.5` : '';
    for (let digit = 0; digit < index.length; digit++) {
      bytes[length++] = index.charCodeAt(digit);
    }
  }
  try {
    return decoder.decode(bytes.subarray(0, length));
  } catch {
    throw new JsonError(NOT_UTF8, firstBadByte(source, span, holes));
  }
}

function firstBadByte(source: IBytes, span: ISpan, holes: IHole[]): number {
  for (let i = 0; i <= holes.length; i++) {
    const start = holes[i - 1]?.end ?? span.start;
    const part = source.slice(start, holes[i]?.start ?? span.end);
    const mended = new TextEncoder().encode(new TextDecoder().decode(part));
    const offset = part.findIndex((byte, at) => byte !== mended[at]);
    if (offset >= 0) {
      return start + offset;
    }
  }
  return span.start;
}

function readNumber(bytes: Uint8Array): number | SpelledNumber {
  const text = decoder.decode(bytes);
  const value = Number(text);
  return String(value) === text ? value : new SpelledNumber(text);
}

function fillHoles(node: object, fill: (placeholder: number) => unknown): void {
  const members = node as JsonObject;
  for (const key of Array.isArray(node) ? node.keys() : Object.keys(node)) {
    const member = members[key];
    if (typeof member === 'object' && member) {
      fillHoles(member, fill);
    } else if (typeof member === 'number' && !Number.isInteger(member)) {
      members[key] = fill(member);
    }
  }
}
