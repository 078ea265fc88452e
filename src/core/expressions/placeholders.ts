import type { ISpan } from './mathspans';

/**
 * Stand-ins for expressions that any markdown renderer treats as a plain word:
 * the expression's index between two private-use characters.
 */
export class Placeholders {
  /** @param source The text to be masked; the stand-ins differ from all that is in it. */
  constructor(source: string) {
    const used = new Set(source.match(/[\ue000-\uf8ff]/g));
    let point = 0xe000;
    while (point < 0xf8ff && used.has(String.fromCharCode(point))) {
      point++;
    }
    this._mark = String.fromCharCode(point);
    this._pattern = new RegExp(`${this._mark}(\\d+)${this._mark}`);
  }

  /** The stand-in for the expression with this index. */
  at(index: number): string {
    return `${this._mark}${index}${this._mark}`;
  }

  /** `source` with each of `expressions` swapped for its stand-in; `split` takes it apart. */
  mask(source: string, expressions: readonly ISpan[]): string {
    let masked = '';
    let from = 0;
    expressions.forEach(({ start, end }, index) => {
      masked += source.slice(from, start) + this.at(index);
      from = end;
    });
    return masked + source.slice(from);
  }

  /** Whether a text or an address holds part of a stand-in. */
  isIn(text: string): boolean {
    return [this._mark, encodeURI(this._mark)].some(mark =>
      text.includes(mark)
    );
  }

  /** The pieces of masked text: strings, with an index for each stand-in between them. */
  split(masked: string): (string | number)[] {
    return masked
      .split(this._pattern)
      .map((piece, i) => (i % 2 ? Number(piece) : piece));
  }

  private _mark: string;
  private _pattern: RegExp;
}
