import type { JsonObject } from '../json';
import { CHUNK_SIZE } from './bytes';
import { Deferred, Verbatim } from './parse';

/**
 * Write what `parse` gives as Python does with `indent=1, sort_keys=True, ensure_ascii=False`.
 * A function stands for its result, so that large parts need not exist all at once.
 */
export function write(value: unknown, emit: (text: string) => void): void {
  let text = '';
  const put = (node: unknown, newline: string): void => {
    if (typeof node === 'function') {
      put(node(), newline);
    } else if (typeof node !== 'object' || node === null) {
      text += JSON.stringify(node);
    } else if (Array.isArray(node)) {
      putList(node, newline);
    } else if (node instanceof Verbatim) {
      text += node.text;
    } else if (node instanceof Deferred) {
      put(node.open(), newline);
    } else {
      putObject(node as JsonObject, newline);
    }
    if (text.length >= CHUNK_SIZE) {
      emit(text);
      text = '';
    }
  };
  const putList = (list: unknown[], newline: string): void => {
    const inner = `${newline} `;
    for (let i = 0; i < list.length; i++) {
      text += i === 0 ? `[${inner}` : `,${inner}`;
      put(list[i], inner);
    }
    text += list.length > 0 ? `${newline}]` : '[]';
  };
  const putObject = (object: JsonObject, newline: string): void => {
    const inner = `${newline} `;
    const keys = sortedKeys(object);
    for (let i = 0; i < keys.length; i++) {
      text += `${i === 0 ? '{' : ','}${inner}${JSON.stringify(keys[i])}: `;
      put(object[keys[i]], inner);
    }
    text += keys.length > 0 ? `${newline}}` : '{}';
  };
  put(value, '\n');
  emit(`${text}\n`);
}

/** `write`, for a value that fits in a string. */
export function stringify(value: unknown): string {
  let result = '';
  write(value, text => (result += text));
  return result;
}

function sortedKeys(object: JsonObject): string[] {
  const keys = Object.keys(object);
  for (let i = 1; i < keys.length; i++) {
    if (byCodePoint(keys[i - 1], keys[i]) > 0) {
      return keys.sort(byCodePoint);
    }
  }
  return keys;
}

// JavaScript's own order is that of UTF-16, which puts emoji before U+E000 to U+FFFF.
function byCodePoint(a: string, b: string): number {
  let i = 0;
  while (i < a.length && a.charCodeAt(i) === b.charCodeAt(i)) {
    i++;
  }
  return (a.codePointAt(i) ?? -1) - (b.codePointAt(i) ?? -1);
}
