// From a notebook's bytes to its findings or its clean bytes, the quick way where that works.
import type { IBytes } from '../../core/jsonstream/bytes';
import { readNotebook, type INotebookFile } from '../../core/notebook/read';
import type { IScrubResult } from '../../core/scrub/rules';
import { noteParsed } from '../compiler';
import { inMemory } from '../io/input';
import { copy, type Emit } from '../io/output';
import { checkByShape, cleanByShape, type ICleaned } from '../shapes/scrub';
import { checkFindings, type IFinding } from './findings';
import { render } from './render';
import type { Rules } from './rules';

interface IParsed {
  readonly file: INotebookFile;
  readonly result: IScrubResult;
}

/** A notebook and its clean form, which is readable until `close` or the next cleaning. */
export interface IRead extends ICleaned {
  readonly content: IBytes;
  /** The whole notebook, which is parsed only when it is asked for. */
  parse(): IParsed;
  close(): void;
}

export function readAndClean(content: IBytes, rules: Rules): IRead {
  let parsed: IParsed | undefined;
  const parse = (): IParsed => (parsed ??= parseAndScrub(content, rules));
  const read = { content, parse, close: () => undefined };
  const quick = cleanByShape(content, rules);
  if (quick) {
    return { ...read, ...quick };
  }
  const { file, result } = parse();
  const { notebook, options, findings } = result;
  if (findings.length === 0) {
    return { ...read, cleaned: content, options, findings };
  }
  const { bytes: cleaned, close } = render(rules, { ...file, notebook });
  return { ...read, cleaned, options, findings, close };
}

export function findingsOf(bytes: IBytes, rules: Rules): IFinding[] {
  const quick = checkByShape(bytes, rules);
  if (quick) {
    return quick;
  }
  const { file, result } = parseAndScrub(bytes, rules);
  return checkFindings(file.notebook, result.findings);
}

/** What writes the clean notebook, or `undefined` if it is clean already. */
export function cleaner(
  bytes: IBytes,
  rules: Rules
): ((emit: Emit) => void) | undefined {
  const cleaned = cleanByShape(bytes, rules)?.cleaned;
  if (cleaned) {
    return cleaned === bytes ? undefined : emit => copy(cleaned, emit);
  }
  const { file, result } = parseAndScrub(bytes, rules);
  const { notebook, findings } = result;
  return findings.length > 0
    ? emit => rules.write({ ...file, notebook }, emit)
    : undefined;
}

function parseAndScrub(bytes: IBytes, rules: Rules): IParsed {
  noteParsed(bytes.size);
  const file = readNotebook(inMemory(bytes));
  return { file, result: rules.scrub(file.notebook) };
}
