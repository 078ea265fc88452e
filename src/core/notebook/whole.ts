// From what read.ts gives, with its bulk left unparsed, to the value of value.ts.
import { joinLines, mapMembers, omit, type JsonObject } from '../json';
import { Deferred, MAX_PARSED_SIZE, SpelledNumber } from '../jsonstream/parse';
import { cellsOf, MalformedNotebookError } from './cells';
import { untrustedNotebook, type INotebook } from './value';
import { JSON_TYPE } from './write';

/** One instance for each spelling, so that equal ones are equal JSON. */
const spellings = new Map<string, SpelledNumber>();

/**
 * A notebook with everything parsed and its text joined, as the server would send it. Numbers
 * keep their spelling. The worksheets of an old format become one list of cells.
 *
 * @throws A `MalformedNotebookError`.
 */
export function wholeNotebook(notebook: JsonObject): INotebook {
  let room = MAX_PARSED_SIZE;
  const parsed = (value: unknown): unknown => {
    if (value instanceof Deferred) {
      if ((room -= value.size) < 0) {
        throw new MalformedNotebookError(
          `more than ${MAX_PARSED_SIZE / 2 ** 20} MB of outputs cannot be compared`
        );
      }
      return parsed(value.read());
    }
    if (value instanceof SpelledNumber) {
      spellings.set(value.text, spellings.get(value.text) ?? value);
      return spellings.get(value.text);
    }
    return Array.isArray(value) ? value.map(parsed) : mapMembers(value, parsed);
  };
  const cells = cellsOf(notebook).map((cell, index) => {
    if (typeof cell.cell_type !== 'string') {
      throw new MalformedNotebookError(`cell ${index + 1} has no type`);
    }
    return mapMembers(cell, (member, key) => joinedIn(parsed(member), key));
  });
  const rest = parsed(
    omit(omit(notebook, 'worksheets'), 'cells')
  ) as JsonObject;
  return untrustedNotebook({ ...rest, cells });
}

function joinedIn(member: unknown, key: string): unknown {
  const text = (value: unknown, type = ''): unknown =>
    Array.isArray(value) && !JSON_TYPE.test(type) ? joinLines(value) : value;
  const bundle = (value: unknown): unknown => mapMembers(value, text);
  if (key === 'outputs' && Array.isArray(member)) {
    return member.map(output =>
      mapMembers(output, (part, name) =>
        name === 'data' ? bundle(part) : name === 'text' ? text(part) : part
      )
    );
  }
  return key === 'attachments' ? mapMembers(member, bundle) : member;
}
