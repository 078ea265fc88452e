// One line for each thing in a notebook that is no typed text. It changes when the thing does.
import { createHash } from 'node:crypto';
import { valueText } from '../../core/align/changes';
import { readValue } from '../../core/expressions/storedvalue';
import { joinLines, objectOf, omit, type JsonObject } from '../../core/json';
import { stringify, write } from '../../core/jsonstream/write';
import { outputSize } from '../../core/notebook/access';

const MAX_LENGTH = 100;

export function summarizeOutput(raw: unknown): string {
  const output = omit(objectOf(raw), 'execution_count');
  if (output.output_type === 'stream') {
    return `${String(output.name ?? output.stream)}: ${shortened(joinLines(output.text))}`;
  }
  if ('ename' in output) {
    return `error: ${shortened(`${String(output.ename)}: ${String(output.evalue)}`, output)}`;
  }
  return summarizeBundle(objectOf(output.data ?? output), output);
}

export function summarizeFile(file: unknown): string {
  return summarizeBundle(objectOf(file), file);
}

export function summarizeValue(attachment: unknown): string {
  const text = valueText(attachment);
  if (text !== undefined) {
    return shortened(text) || '(empty)';
  }
  const value = readValue(attachment);
  if (value && 'displays' in value) {
    return summarizeBundle(value.displays[0].data, value);
  }
  return `(${value ? 'too large' : 'unreadable'}, ${fingerprint(value ?? attachment)})`;
}

export function summarizeSetting(value: unknown): string {
  return shortened(
    stringify(value).replace(/(,?)\n */g, (_, comma) => comma && ', ')
  );
}

function summarizeBundle(bundle: JsonObject, whole: unknown): string {
  const types = Object.keys(bundle).filter(type => type !== 'text/plain');
  const text = joinLines(bundle['text/plain']);
  if (types.length === 0) {
    return shortened(text);
  }
  const size = outputSize(bundle);
  const facts = [
    ...types.sort(),
    size < 1000 ? `${size} B` : `${Math.round(size / 1000)} kB`,
    fingerprint(whole)
  ];
  return `${text && `${oneLine(text)} `}(${facts.join(', ')})`;
}

/** Text on one line, with a fingerprint if that leaves some of it out. */
function shortened(text: string, whole?: unknown): string {
  const line = oneLine(text);
  return line.endsWith('…') || whole
    ? `${line} (${fingerprint(whole ?? text)})`
    : line;
}

/** Text with a sign in place of each line break. */
export function unbroken(text: string): string {
  return text.replace(/[\n\ud800-\udbff]$/, '').replace(/\r?\n|\r/g, ' ⏎ ');
}

function oneLine(text: string): string {
  const line = unbroken(text.slice(0, MAX_LENGTH));
  return text.length > MAX_LENGTH ? `${line}…` : line;
}

function fingerprint(value: unknown): string {
  const hash = createHash('sha256');
  write(value, text => hash.update(text));
  return hash.digest('hex').slice(0, 8);
}
