import { isJsonObject, isPlainObject, type JsonObject } from '../json';
import { Deferred, MAX_PARSED_SIZE, SpelledNumber } from '../jsonstream/parse';
import {
  bundleWidgetId,
  outputSize,
  PLAIN_ACCESS,
  WIDGET_VIEW_MIME,
  type IValueAccess
} from './access';

/** One level of a value that may be deferred. */
export function opened(value: unknown): unknown {
  return value instanceof Deferred ? value.open() : value;
}

function members(value: unknown): JsonObject | undefined {
  const object = opened(value);
  return isPlainObject(object) ? object : undefined;
}

function plain(value: unknown): unknown {
  if (value instanceof Deferred) {
    return plain(value.read());
  }
  if (value instanceof SpelledNumber) {
    return Number(value.text);
  }
  if (Array.isArray(value)) {
    return value.map(plain);
  }
  return isJsonObject(value)
    ? Object.fromEntries(
        Object.entries(value).map(([key, member]) => [key, plain(member)])
      )
    : value;
}

/** How the rules see into a notebook that the scanner read. */
export const SCANNED_ACCESS: IValueAccess = {
  isEmpty: PLAIN_ACCESS.isEmpty,
  split: outputs => PLAIN_ACCESS.split(opened(outputs)),
  size: (output, limit) =>
    output instanceof Deferred && output.size > MAX_PARSED_SIZE
      ? output.size
      : outputSize(plain(output), limit),
  withoutCount: output => {
    const before = members(output);
    const after = PLAIN_ACCESS.withoutCount(before);
    return after === before ? output : after;
  },
  widgetId: output => {
    const view = members(members(output)?.data)?.[WIDGET_VIEW_MIME];
    return bundleWidgetId({ [WIDGET_VIEW_MIME]: plain(view) });
  },
  members,
  parse: plain
};
