import { sha256 } from '@noble/hashes/sha2';
import { bytesToHex } from '@noble/hashes/utils';
import { isJsonObject } from './json';

const known = new WeakMap<object, string>();

/**
 * A SHA-256 of JSON that depends on neither key order nor the spelling of numbers.
 * nbscribe/trust/digest.py gives the same. Objects must not change afterwards.
 */
export function digest(value: unknown): string {
  // Synchronous and in script, because `crypto.subtle` is neither, nor there on plain HTTP.
  const compute = (): string => bytesToHex(sha256(canonical(value)));
  if (!isJsonObject(value)) {
    return compute();
  }
  const result = known.get(value) ?? compute();
  known.set(value, result);
  return result;
}

function canonical(value: unknown): string {
  if (typeof value === 'string') {
    return `s${value.length}:${value}`;
  }
  if (typeof value === 'number') {
    const bits = new DataView(new ArrayBuffer(8));
    // Adding zero turns -0, which JSON.stringify cannot write, into 0.
    bits.setFloat64(0, value + 0);
    return `n${bytesToHex(new Uint8Array(bits.buffer))}`;
  }
  if (Array.isArray(value)) {
    return `[${value.map(canonical).join('')}]`;
  }
  if (isJsonObject(value)) {
    const keys = Object.keys(value).sort();
    return `{${keys.map(key => canonical(key) + canonical(value[key])).join('')}}`;
  }
  return String(value);
}
