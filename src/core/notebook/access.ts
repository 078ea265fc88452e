// How the rules learn about values that the caller may have left unparsed.
import { isJsonObject, type JsonObject } from '../json';

export const WIDGET_VIEW_MIME = 'application/vnd.jupyter.widget-view+json';

/**
 * The rules take these as plain JSON: the notebook, its worksheets, cells and sources, and
 * the objects, lists, strings and booleans of metadata. They never look into anything else
 * but through this interface, so these may be instances of any class: any number, a cell's
 * `outputs` and `attachments`, `metadata.widgets`, and members of `metadata.nbscribe`.
 *
 * So may a cell's source, if its `toString` gives the text: only `cellSource` reads it.
 * Each method must also accept plain JSON, in which such instances may be nested.
 */
export interface IValueAccess {
  /** Whether a cell's `outputs` is an empty list. By default nothing else is asked of it. */
  isEmpty(outputs: unknown): boolean;
  /** Each of a cell's `outputs`. Asked only if some may be kept. */
  split(outputs: unknown): readonly unknown[];
  /** What `outputSize` gives for one output; any number from `limit` up if it is that large. */
  size(output: unknown, limit: number): number;
  /** One output with its `execution_count` null: the very same if it is null or absent. */
  withoutCount(output: unknown): unknown;
  /** The `model_id` of the widget that one output shows, if it shows one. */
  widgetId(output: unknown): string | undefined;
  /** The members of an object, which may stay opaque; `undefined` for any other value. */
  members(value: unknown): JsonObject | undefined;
  /** A value as plain JSON. It is only read, and never written back. */
  parse(value: unknown): unknown;
}

/** For notebooks that are plain JSON throughout. */
export const PLAIN_ACCESS: IValueAccess = {
  isEmpty: outputs => Array.isArray(outputs) && outputs.length === 0,
  split: outputs => (Array.isArray(outputs) ? outputs : []),
  size: outputSize,
  withoutCount: output =>
    isJsonObject(output) && (output.execution_count ?? null) !== null
      ? { ...output, execution_count: null }
      : output,
  widgetId: output =>
    isJsonObject(output) ? bundleWidgetId(output.data) : undefined,
  members: value => (isJsonObject(value) ? value : undefined),
  parse: value => value
};

/** The `model_id` of the widget in a parsed MIME bundle. */
export function bundleWidgetId(bundle: unknown): string | undefined {
  const view = isJsonObject(bundle) && bundle[WIDGET_VIEW_MIME];
  return isJsonObject(view) && typeof view.model_id === 'string'
    ? view.model_id
    : undefined;
}

/**
 * The size of a parsed output: the UTF-8 bytes of its strings, plus 8 for each number,
 * boolean and null. Keys are free. So it depends on neither indentation, escapes, the
 * spelling of numbers, nor how text is split into lines. Counting stops at `limit`.
 */
export function outputSize(output: unknown, limit = Infinity): number {
  let size = 0;
  const pending = [output];
  while (pending.length > 0 && size < limit) {
    const value = pending.pop();
    if (typeof value === 'string') {
      size += value.length >= limit ? value.length : utf8Length(value);
    } else if (typeof value === 'object' && value !== null) {
      Object.values(value).forEach(member => pending.push(member));
    } else if (value !== undefined) {
      size += 8;
    }
  }
  return size;
}

function utf8Length(text: string): number {
  return /[\u0080-\uffff]/.test(text)
    ? new TextEncoder().encode(text).length
    : text.length;
}
