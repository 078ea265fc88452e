import { locate, MemoryBytes, type IBytes } from '../bytes';
import { Deferred, parse, SpelledNumber } from '../parse';
import { JsonError, MAX_DEPTH, scan } from '../scanner';
import { plainWindow, simdWindow } from '../window';
import { stringify } from '../write';

const encode = (text: string) => new TextEncoder().encode(text);
const DEFERRALS = { outputs: true, cells: { '*': { outputs: true } } } as const;

function parseText(text: string, deferrals?: typeof DEFERRALS) {
  const bytes = new MemoryBytes(encode(text));
  return parse(bytes, { start: 0, end: bytes.size }, deferrals);
}

/** The bytes, read in chunks that end where `next` says. */
function chunked(bytes: Uint8Array, next: (at: number) => number): IBytes {
  const all = new MemoryBytes(bytes);
  return {
    size: all.size,
    slice: (start, end) => all.slice(start, end),
    read: (target, at) => all.read(target.subarray(0, next(at) - at), at)
  };
}

function generator(seed: number) {
  const below = (limit: number) => {
    seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
    return Math.floor((seed / 2 ** 32) * limit);
  };
  const pick = <T>(items: readonly T[]) => items[below(items.length)];
  const some = (make: () => string) => Array.from({ length: below(4) }, make);
  const space = () => pick(['', '', ' ', '\n  ', '\r\n\t']);
  const pieces = String.raw`a é 😀 \n \" \\ \/ \u00e9 \ud83d ]}, 0123456789abcdefg`;
  const scalars =
    '0 -0 12 1.0 1e-07 2E+3 -0.5 9007199254740993 true false null';
  const value = (depth: number): string => {
    const kind = depth === 0 ? 3 : below(depth > 3 ? 2 : 4);
    if (kind < 2) {
      return kind
        ? pick(scalars.split(' '))
        : `"${some(() => pick(pieces.split(' '))).join('')}"`;
    }
    const member = () => space() + value(depth + 1) + space();
    if (kind === 2) {
      return `[${some(member).join() || space()}]`;
    }
    const keys = ['cells', 'outputs', 'outputz', '__proto__', '1'];
    const members = keys
      .filter(() => below(2))
      .map(key => `${space()}"${key}"${space()}:${member()}`);
    return `{${members.join() || space()}}`;
  };
  const mutate = (bytes: Uint8Array) => {
    const result = [...bytes];
    const inserted = [...encode('"\\{}[],:-+.eEu01 \n\0\x1f\x7ftn')];
    const at = below(result.length);
    const removed = pick([0, 1, 1, 2, result.length]);
    result.splice(at, removed, ...(below(3) ? [pick(inserted)] : []));
    return Uint8Array.from(result);
  };
  return { document: () => space() + value(0) + space(), mutate };
}

function isJson(bytes: Uint8Array) {
  try {
    JSON.parse(new TextDecoder().decode(bytes));
    return true;
  } catch {
    return false;
  }
}

describe.each([
  ['script', plainWindow()],
  ['WebAssembly', simdWindow()!]
])('the scanner in %s', (_, view) => {
  const outcome = (source: IBytes) => {
    try {
      return JSON.stringify(
        scan(source, { start: 0, end: source.size }, DEFERRALS, view)
      );
    } catch (error) {
      if (!(error instanceof JsonError)) {
        throw error;
      }
      return `refused at ${error.offset}: ${error.message}`;
    }
  };

  it('accepts what JSON.parse does, wherever the chunks end', () => {
    const { document, mutate } = generator(1);
    const verdicts = { true: 0, false: 0 };
    for (let round = 0; round < 100; round++) {
      const valid = encode(document());
      for (const bytes of [valid, ...[1, 2, 3, 4].map(() => mutate(valid))]) {
        const text = new TextDecoder().decode(bytes);
        const expected = outcome(new MemoryBytes(bytes));
        expect([text, !expected.startsWith('refused')]).toEqual([
          text,
          isJson(bytes)
        ]);
        verdicts[`${isJson(bytes)}`]++;
        const outcomes = new Set([outcome(chunked(bytes, at => at + 1))]);
        for (let cut = 1; cut < bytes.length; cut++) {
          outcomes.add(
            outcome(chunked(bytes, at => (at < cut ? cut : bytes.length)))
          );
        }
        expect([text, ...outcomes]).toEqual([text, expected]);
      }
    }
    expect(Math.min(verdicts.true, verdicts.false)).toBeGreaterThan(100);
  });

  it('agrees with JSON.parse on damaged lists of lines', () => {
    const { mutate } = generator(3);
    const lines = ['a\n', '"b"', ''];
    const text = JSON.stringify({ a: lines, b: 'c', d: [[[lines]]] }, null, 4);
    for (let round = 0; round < 2000; round++) {
      const bytes = mutate(encode(text));
      const expected = outcome(chunked(bytes, at => at + 1));
      expect(!expected.startsWith('refused')).toBe(isJson(bytes));
      expect(outcome(new MemoryBytes(bytes))).toBe(expected);
    }
  });

  it('agrees with JSON.parse on every byte in a string and in an escape', () => {
    for (let byte = 0; byte < 256; byte++) {
      for (const before of ['"', '"\\', '"\\u000', `"${'x'.repeat(17)}`]) {
        const bytes = Uint8Array.from([...encode(before), byte, 0x22]);
        const isAccepted = outcome(new MemoryBytes(bytes)) === '[]';
        expect([before, byte, isAccepted]).toEqual([
          before,
          byte,
          isJson(bytes)
        ]);
      }
    }
  });
});

describe('parse and write', () => {
  it('keep the value of random documents', () => {
    const { document } = generator(2);
    for (let round = 0; round < 1000; round++) {
      const text = document();
      const written = stringify(parseText(text, DEFERRALS));
      expect(JSON.parse(written)).toEqual(JSON.parse(text));
      expect(stringify(parseText(written))).toBe(written);
    }
  });

  it('leave outputs unparsed, and numbers as they are spelt', () => {
    const text =
      '{"cells": [{"outputs": [1.0, {}]}, {"outputs": []}], "n": [1.0, 1]}';
    const { cells, n } = parseText(text, DEFERRALS) as {
      cells: { outputs: Deferred }[];
      n: unknown[];
    };
    expect(cells[0].outputs).toBeInstanceOf(Deferred);
    expect(cells[0].outputs.read()).toEqual([new SpelledNumber('1.0'), {}]);
    expect(cells[1].outputs).toEqual([]);
    expect(n).toEqual([new SpelledNumber('1.0'), 1]);
  });

  it('refuse nesting past the limit, also in what is skipped', () => {
    const nested = (depth: number) =>
      `{"outputs": ${'['.repeat(depth - 1)}${']'.repeat(depth - 1)}}`;
    expect(parseText(nested(MAX_DEPTH), DEFERRALS)).toHaveProperty('outputs');
    expect(() => parseText(nested(MAX_DEPTH + 1), DEFERRALS)).toThrow('nested');
  });
});

it('locates a byte by line and character', () => {
  const bytes = encode('a\n\né😀!');
  const source = chunked(bytes, at => at + 2);
  expect(locate(source, bytes.length - 1)).toEqual({ line: 3, column: 3 });
});
