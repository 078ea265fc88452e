// `nbscribe/clean`: what the commands `clean` and `check` do, for programs.
import { MemoryBytes, type IBytes } from '../core/jsonstream/bytes';
import {
  parseOptions,
  resolveOptions,
  type IScrubOptions
} from '../core/scrub/options';
import { checkFindings, type IFinding } from './notebook/findings';
import { decode, readNotebook } from '../core/notebook/read';
import { parsePreset, Rules } from './notebook/rules';

export { MalformedNotebookError } from '../core/notebook/cells';
export { OptionError } from '../core/scrub/options';
export type { IFinding };

/** The scrub options. No project file is read. */
export interface ICleanOptions extends Partial<
  Omit<
    IScrubOptions,
    'keepOutputsUnder' | 'storeOutputs' | 'scrubOnSave' | 'scriptOnSave'
  >
> {
  /** Bytes, or a size such as `'100 kB'`. */
  readonly keepOutputsUnder?: number | string;
  readonly preset?: 'nb-clean';
}

/**
 * The text of the cleaned notebook, which is that of `notebook` if it is clean.
 *
 * @throws A `MalformedNotebookError` or an `OptionError`.
 */
export function clean(
  notebook: string | Uint8Array,
  options: ICleanOptions = {}
): string {
  const rules = rulesOf(options);
  const bytes = bytesOf(notebook);
  const file = readNotebook(bytes);
  const result = rules.scrub(file.notebook);
  if (result.findings.length === 0) {
    return decode(bytes);
  }
  let text = '';
  rules.write({ ...file, notebook: result.notebook }, part => (text += part));
  return text;
}

/**
 * What `clean` would remove, and the cells with unresolved merge conflicts.
 *
 * @throws A `MalformedNotebookError` or an `OptionError`.
 */
export function check(
  notebook: string | Uint8Array,
  options: ICleanOptions = {}
): IFinding[] {
  const file = readNotebook(bytesOf(notebook));
  return checkFindings(
    file.notebook,
    rulesOf(options).scrub(file.notebook).findings
  );
}

function bytesOf(notebook: string | Uint8Array): IBytes {
  if (typeof notebook === 'string') {
    return new MemoryBytes(new TextEncoder().encode(notebook));
  }
  if (!ArrayBuffer.isView(notebook)) {
    throw new TypeError('Pass the text or the bytes of a notebook.');
  }
  return new MemoryBytes(notebook);
}

function rulesOf({ preset, ...rest }: ICleanOptions): Rules {
  const given = Object.entries(rest).filter(([, value]) => value !== undefined);
  const layer = parseOptions(Object.fromEntries(given), { file: 'options' });
  return new Rules(
    'notebook',
    resolveOptions(layer),
    parsePreset(preset, layer, 'options', name => name)
  );
}
