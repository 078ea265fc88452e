// Which code had run when a value was computed. nbscribe/origin.py is the twin.
import { digest } from '../digest';
import type { JsonObject } from '../json';
import { PLAIN_ACCESS, type IValueAccess } from '../notebook/access';
import { cellSource, inlineValuesOf, metadataOf } from '../notebook/cells';
import { originOf, withOrigin } from './storedvalue';

/** The origin of a value that has no code above it. */
export const NO_CODE = 'none';
/** The code above had run out of order or with an error, so that no notebook matches it. */
export const DISORDERED = 'disordered';
/** The value is left from before a run that stopped above it. */
export const STOPPED = 'stopped';

/** Headless runs leave out the cells with this tag; JupyterLab runs them. */
export const SKIP_TAG = 'skip-execution';

const LENGTH = 16;

/** The origins that are current at one place in a notebook. */
export interface ICodeAbove {
  /** After all the code above has run. */
  readonly whole: string;
  /** After a headless run. */
  readonly headless: string;
}

export const NOTHING_ABOVE: ICodeAbove = { whole: NO_CODE, headless: NO_CODE };

/** A digest of a cell's code, or `null` if it has none. Editors vary in what it ignores. */
export function codeDigest(source: string): string | null {
  let end = source.length;
  while (end > 0 && ' \t\r\n'.includes(source[end - 1])) {
    end--;
  }
  return end > 0 ? digest(source.slice(0, end).replaceAll('\r\n', '\n')) : null;
}

/** The origin once the code with this digest has run as well. */
export function extendOrigin(origin: string, code: string): string {
  return digest(origin + code).slice(0, LENGTH);
}

/** What is above the cell that follows one with this code. */
export function extendAbove(
  { whole, headless }: ICodeAbove,
  code: string,
  isSkipped: boolean
): ICodeAbove {
  const next = extendOrigin(whole, code);
  if (isSkipped) {
    return { whole: next, headless };
  }
  return {
    whole: next,
    headless: headless === whole ? next : extendOrigin(headless, code)
  };
}

/** For each cell, the code above it. */
export function codeAbove(cells: readonly JsonObject[]): ICodeAbove[] {
  let above = NOTHING_ABOVE;
  return cells.map(cell => {
    const own = above;
    const code = cell.cell_type === 'code' && codeDigest(cellSource(cell));
    if (code) {
      const { tags } = metadataOf(cell);
      const isSkipped = Array.isArray(tags) && tags.includes(SKIP_TAG);
      above = extendAbove(above, code, isSkipped);
    }
    return own;
  });
}

/** Whether a stored value is known to come from this code. One with no origin is not. */
export function comesFrom(attachment: unknown, above: ICodeAbove): boolean {
  const origin = originOf(attachment);
  return origin === above.whole || origin === above.headless;
}

/** Whether a stored value is known to come from other code. One with no origin is not. */
export function isOutdated(attachment: unknown, above: ICodeAbove): boolean {
  return originOf(attachment) !== undefined && !comesFrom(attachment, above);
}

/**
 * `cell`, in which the values that were current below `from` are current below `to`: for when
 * nbscribe itself takes a code cell out of a file, or puts it back. The same cell if none is.
 */
export function carryOrigins(
  cell: JsonObject,
  from: ICodeAbove,
  to: ICodeAbove,
  access: IValueAccess = PLAIN_ACCESS
): JsonObject {
  const carried = Object.entries(inlineValuesOf(cell, access)).flatMap(
    ([key, stored]) => {
      const value = access.parse(stored) as JsonObject;
      const origin = originOf(value) === from.whole ? to.whole : to.headless;
      return comesFrom(value, from) && !comesFrom(value, to)
        ? [[key, withOrigin(value, origin)] as const]
        : [];
    }
  );
  if (carried.length === 0) {
    return cell;
  }
  const attachments = access.members(cell.attachments);
  return {
    ...cell,
    attachments: { ...attachments, ...Object.fromEntries(carried) }
  };
}
