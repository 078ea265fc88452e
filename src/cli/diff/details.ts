// All the text that a summary leaves out, so that `git log -S` and a reader can find it.
import { isPlainObject } from '../../core/json';
import { stringify } from '../../core/jsonstream/write';
import { unbroken } from './summary';

/** The members whose text a summary starts with. */
const SUMMARIZED = /^(text|text\/plain|name|stream|ename|evalue)$/;
/** The members that may hold encoded bytes, for which the summary has a fingerprint. */
const ENCODED = /^(png|jpeg|pdf|\w+\/(?!plain$|html$)[\w.+-]+)$/;
const NOT_BASE64 = /[^A-Za-z0-9+/=\r\n]/;
/** Anything shorter may be a word. */
const MIN_ENCODED_LENGTH = 64;

/** A summary, followed by each member of `whole` that it does not show in full. */
export function withDetails(summary: string, whole: unknown): string[] {
  const isShown = (key: string, text: string): boolean =>
    text === '' ||
    (SUMMARIZED.test(key) && summary.includes(unbroken(text))) ||
    (ENCODED.test(key) &&
      text.length > MIN_ENCODED_LENGTH &&
      !NOT_BASE64.test(text));
  const lines = [`%% ${summary}`];
  const add = (keys: readonly string[], value: unknown): void => {
    const label = keys.length > 0 ? `%%   ${keys.join('.')}:` : '%%  ';
    if (isPlainObject(value)) {
      for (const key of Object.keys(value).sort()) {
        add([...keys, key], value[key]);
      }
    } else if (Array.isArray(value) && !value.every(isNumber)) {
      value.forEach(item => add(keys, item));
    } else if (typeof value !== 'string') {
      lines.push(`${label} ${stringify(value).replace(/\n */g, '')}`);
    } else if (!isShown(keys.at(-1) ?? '', value)) {
      const text = value.replace(/\r?\n$/, '').replace(/\r?\n/g, '\n%%     ');
      lines.push(`${label}${text.includes('\n') ? '\n%%     ' : ' '}${text}`);
    }
  };
  add([], whole);
  return lines;
}

/** A chart has thousands of these in a row, which share a line. */
function isNumber(value: unknown): boolean {
  return (
    typeof value !== 'string' && !isPlainObject(value) && !Array.isArray(value)
  );
}
