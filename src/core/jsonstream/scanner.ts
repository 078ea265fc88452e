// Checks JSON's grammar in constant memory, and builds no values.
import { CHUNK_SIZE, type IBytes } from './bytes';
import { windowFor, type IWindow } from './window';

export const MAX_DEPTH = 256;

/** Bad JSON. `offset` is that of the first byte that cannot be right. */
export class JsonError extends Error {
  constructor(
    message: string,
    readonly offset: number
  ) {
    super(message);
  }
}

/** Which containers to defer: `true` for this one, else by ASCII key, or `*` for every member. */
export type Deferrals = true | { readonly [key: string]: Deferrals };

/** Where a value lies, as offsets. */
export interface ISpan {
  readonly start: number;
  readonly end: number;
}

/** A deferred container, or a number that is no plain integer. */
export interface IHole extends ISpan {
  readonly isNumber: boolean;
}

/**
 * Check that a span holds one JSON value, exactly as `JSON.parse` would.
 *
 * @returns The deferred containers that are not empty, and such numbers outside them, in order.
 */
export function scan(
  source: IBytes,
  span: ISpan,
  deferrals?: Deferrals,
  view: IWindow = windowFor(span.end - span.start)
): IHole[] {
  return new Scanner(source, span, view).document(deferrals);
}

const END = -1;
const QUOTE = 0x22;
const COMMA = 0x2c;
const BACKSLASH = 0x5c;
const OPEN_LIST = 0x5b;
const CLOSE_LIST = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;

const isDigit = (byte: number): boolean => byte >= 0x30 && byte <= 0x39;

class Scanner {
  private readonly _holes: IHole[] = [];
  private readonly _bytes: Uint8Array;
  private readonly _skipText: IWindow['skipText'];
  private _inDeferred = false;
  // The window shows `_filled` bytes from offset `_base` on. A zero follows them, which
  // stops every loop, so that none has to compare `_at` with the end.
  private _base: number;
  private _filled = 0;
  private _at = 0;

  constructor(
    private readonly _source: IBytes,
    private readonly _span: ISpan,
    view: IWindow
  ) {
    this._bytes = view.bytes;
    this._skipText = view.skipText;
    this._base = _span.start;
    this._bytes[0] = 0;
  }

  document(deferrals?: Deferrals): IHole[] {
    this._value(1, deferrals);
    if (this._token() !== END) {
      this._fail('expected the end of the file');
    }
    return this._holes;
  }

  private _value(depth: number, deferrals?: Deferrals): void {
    const byte = this._token();
    if (byte === QUOTE) {
      this._string(0);
    } else if (byte === OPEN_LIST || byte === OPEN_OBJECT) {
      this._container(byte, depth, deferrals);
    } else if (byte === 0x2d || isDigit(byte)) {
      this._number();
    } else {
      this._word(byte === 0x74 ? 'true' : byte === 0x66 ? 'false' : 'null');
    }
  }

  private _container(open: number, depth: number, deferrals?: Deferrals): void {
    const start = this._base + this._at;
    if (depth > MAX_DEPTH) {
      throw new JsonError(`nested more than ${MAX_DEPTH} levels deep`, start);
    }
    const inner = deferrals === true ? undefined : deferrals;
    this._inDeferred ||= deferrals === true;
    this._at++;
    const isEmpty =
      this._token() === (open === OPEN_LIST ? CLOSE_LIST : CLOSE_OBJECT);
    if (!isEmpty && open === OPEN_LIST) {
      this._items(depth + 1, inner?.['*']);
    } else if (!isEmpty) {
      this._members(depth + 1, inner);
    }
    this._at++;
    if (deferrals === true) {
      this._inDeferred = false;
      if (!isEmpty) {
        this._holes.push({
          start,
          end: this._base + this._at,
          isNumber: false
        });
      }
    }
  }

  private _items(depth: number, deferrals?: Deferrals): void {
    do {
      if (this._token() === QUOTE) {
        this._string(1);
      } else {
        this._value(depth, deferrals);
      }
    } while (this._continues(CLOSE_LIST));
  }

  private _members(depth: number, deferrals?: Deferrals & object): void {
    do {
      if (this._token() !== QUOTE) {
        this._fail('expected a key in double quotes');
      }
      const keyStart = this._base + this._at + 1;
      this._string(0);
      const inner = deferrals && this._select(deferrals, keyStart);
      if (this._token() !== 0x3a) {
        this._fail('expected ":"');
      }
      this._at++;
      this._value(depth, inner);
    } while (this._continues(CLOSE_OBJECT));
  }

  /** Step over a comma, or stop at the closing bracket. */
  private _continues(close: number): boolean {
    const byte = this._token();
    if (byte === COMMA) {
      this._at++;
    } else if (byte !== close) {
      this._fail(`expected "," or "${String.fromCharCode(close)}"`);
    }
    return byte === COMMA;
  }

  /** The deferrals under the key that was just passed. */
  private _select(
    deferrals: Deferrals & object,
    start: number
  ): Deferrals | undefined {
    const end = this._base + this._at - 1;
    for (const key in deferrals) {
      if (key.length === end - start) {
        const inWindow = start >= this._base;
        const bytes = inWindow ? this._bytes : this._source.slice(start, end);
        const from = inWindow ? start - this._base : 0;
        let i = 0;
        while (i < key.length && bytes[from + i] === key.charCodeAt(i)) {
          i++;
        }
        if (i === key.length) {
          return deferrals[key];
        }
      }
    }
    return deferrals['*'];
  }

  private _string(inList: 0 | 1): void {
    this._at++;
    for (;;) {
      this._at = this._skipText(this._at, inList);
      const byte = this._peek();
      if (byte === QUOTE) {
        this._at++;
        return;
      }
      if (byte === BACKSLASH) {
        this._at++;
        this._escape();
      } else if (byte < 0x20) {
        this._fail('a string holds a line break or another control character');
      }
    }
  }

  private _escape(): void {
    if (this._accept('u')) {
      for (let i = 0; i < 4; i++) {
        if (!this._accept('0123456789abcdefABCDEF')) {
          this._fail('expected four hexadecimal digits after \\u');
        }
      }
    } else if (!this._accept('"\\/bfnrt')) {
      this._fail('unknown escape in a string');
    }
  }

  private _number(): void {
    const start = this._base + this._at;
    const isNegative = this._accept('-');
    if (!this._accept('0')) {
      this._digits();
    }
    const integerEnd = this._base + this._at;
    if (this._accept('.')) {
      this._digits();
    }
    if (this._accept('eE')) {
      this._accept('+-');
      this._digits();
    }
    const end = this._base + this._at;
    const isPlain = !isNegative && end === integerEnd && end - start <= 15;
    if (!isPlain && !this._inDeferred) {
      this._holes.push({ start, end, isNumber: true });
    }
  }

  private _digits(): void {
    if (!isDigit(this._peek())) {
      this._fail('expected a digit');
    }
    do {
      this._at++;
    } while (isDigit(this._peek()));
  }

  private _word(word: string): void {
    for (let i = 0; i < word.length; i++, this._at++) {
      if (this._peek() !== word.charCodeAt(i)) {
        this._fail('expected a value');
      }
    }
  }

  /** Step over the next byte if it is one of these. */
  private _accept(characters: string): boolean {
    const byte = this._peek();
    for (let i = 0; i < characters.length; i++) {
      if (characters.charCodeAt(i) === byte) {
        this._at++;
        return true;
      }
    }
    return false;
  }

  /** Step over white space, and peek. */
  private _token(): number {
    const bytes = this._bytes;
    for (;;) {
      let at = this._at;
      let byte = bytes[at];
      while (byte === 0x20 || byte === 0x0a || byte === 0x0d || byte === 0x09) {
        byte = bytes[++at];
      }
      this._at = at;
      if (at < this._filled) {
        return byte;
      }
      if (!this._refill()) {
        return END;
      }
    }
  }

  private _peek(): number {
    return this._at < this._filled || this._refill()
      ? this._bytes[this._at]
      : END;
  }

  private _refill(): boolean {
    this._base += this._filled;
    const wanted = Math.min(CHUNK_SIZE, this._span.end - this._base);
    const target = this._bytes.subarray(0, wanted);
    this._filled = wanted && this._source.read(target, this._base);
    this._bytes[this._filled] = 0;
    this._at = 0;
    return this._filled > 0;
  }

  private _fail(message: string): never {
    throw new JsonError(
      this._peek() === END
        ? 'the file ends too early: it is truncated'
        : message,
      this._base + this._at
    );
  }
}
