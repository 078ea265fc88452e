// What is sent to a kernel to evaluate expressions, and how its answer is read.
import { isJsonObject, joinLines, type JsonObject } from '../json';
import harmless from '../harmless.generated';
import generated from '../languages.generated';
import observer from '../observer.generated';
import { limitSize, parseValue, textValue, type Value } from './storedvalue';

const RESULTS_MIME = 'application/vnd.nbscribe.results';

/** A row of nbscribe/kernels/languages.json; docs/api.md describes the fields. */
interface ILanguage {
  helper?: string;
  keepsHelper?: boolean;
  observe?: string;
  template: string;
  when?: string;
}

const LANGUAGES = new Map<string, ILanguage>(Object.entries(generated));

/** One execute request. */
export interface IKernelRequest {
  readonly code: string;
  /** How many of the expressions it evaluates. */
  readonly count: number;
  /** Whether a helper catches errors, so that only an interrupt makes the request fail. */
  readonly guarded: boolean;
}

/**
 * The requests that evaluate `codes` in order.
 *
 * @param limit The largest value, in bytes.
 * @param isFollowUp Whether they go right behind others, which bring the helper along.
 * @param cell The id of the cell that they are in, for the observer.
 */
export function buildRequests(
  language: string,
  codes: readonly string[],
  limit: number,
  isFollowUp = false,
  cell?: string
): IKernelRequest[] {
  const row = LANGUAGES.get(language.toLowerCase());
  if (row?.helper) {
    // A JSON string is a string literal in the helpers' languages too.
    const code = fill(row.template, {
      helper: JSON.stringify(isFollowUp && row.keepsHelper ? '' : row.helper),
      request: JSON.stringify(JSON.stringify({ codes, limit, cell }))
    });
    return [{ code, count: codes.length, guarded: true }];
  }
  return codes.map(code => ({
    code:
      row && new RegExp(row.when ?? '').test(code)
        ? fill(row.template, { code })
        : code,
    count: 1,
    guarded: false
  }));
}

/**
 * The expression that turns a kernel's observer on or off, and asks it for the runs that have
 * not been heard of. `null` for a language that has no observer.
 *
 * @param heard The last that was heard from it. With that, the observer is not sent again.
 */
export function observerRequest(
  language: string,
  isOn: boolean,
  heard: { kernel: string; turn: number } | null
): string | null {
  const template = LANGUAGES.get(language.toLowerCase())?.observe;
  const task = { isOn, kernel: heard?.kernel ?? null, since: heard?.turn ?? 0 };
  return template
    ? fill(template, {
        sources: JSON.stringify(heard ? { loader: observer.loader } : observer),
        request: JSON.stringify(
          JSON.stringify(heard ? task : { ...task, harmless })
        )
      })
    : null;
}

/**
 * The values that a request gave, or `null` if it gave none.
 *
 * @param outputs What the kernel published, as nbformat outputs.
 * @param reply The content of its reply.
 */
export function readResults(
  request: IKernelRequest,
  outputs: readonly JsonObject[],
  reply: JsonObject,
  limit: number
): Value[] | null {
  const values = request.guarded
    ? helperValues(outputs)
    : [plainValue(outputs, reply)];
  return values.length === request.count &&
    values.every(value => value !== null)
    ? values.map(value => limitSize(value, limit))
    : null;
}

function fill(template: string, fields: Record<string, string>): string {
  return template.replace(/%(\w+)%/g, (whole, name) => fields[name] ?? whole);
}

function helperValues(outputs: readonly JsonObject[]): (Value | null)[] {
  const results = outputs
    .map(({ data }) => isJsonObject(data) && data[RESULTS_MIME])
    .findLast(Boolean);
  return results
    ? (JSON.parse(joinLines(results)) as unknown[]).map(parseValue)
    : [];
}

function plainValue(
  outputs: readonly JsonObject[],
  reply: JsonObject
): Value | null {
  const printed = outputs
    .filter(output => output.output_type === 'stream')
    .filter(output => reply.status === 'error' || output.name === 'stdout')
    .map(output => joinLines(output.text))
    .join('')
    .replaceAll('\r\n', '\n')
    .trimEnd();
  if (reply.status === 'error') {
    const traceback = Array.isArray(reply.traceback) ? reply.traceback : [];
    const message = reply.ename ? reply.evalue : printed || reply.evalue;
    return parseValue({
      error: { name: reply.ename || 'Error', message, traceback }
    });
  }
  return (
    parseValue({ displays: outputs }) ?? (printed ? textValue(printed) : null)
  );
}
