import fs from 'node:fs';
import path from 'node:path';
import {
  untrustedNotebook,
  type ICell,
  type INotebook
} from '../../notebook/value';

export const cell = (type: string, source: string, rest = {}): ICell => ({
  cell_type: type,
  source,
  metadata: {},
  ...(type === 'code' && { outputs: [], execution_count: null }),
  ...rest
});
export const code = (source: string, rest = {}) => cell('code', source, rest);
export const markdown = (source: string, rest = {}) =>
  cell('markdown', source, rest);
export const printed = (text: string) => ({
  outputs: [{ output_type: 'stream', name: 'stdout', text }],
  execution_count: 1
});

export const notebook = (cells: ICell[], metadata = {}): INotebook => ({
  cells,
  metadata,
  nbformat: 4,
  nbformat_minor: cells.some(({ id }) => id) ? 5 : 4
});

/** "a: x;y | b: # Title" has a cell with the id `a` and two lines, and a markdown cell. */
export function parsed(text: string, hasIds = true): INotebook {
  const cells = text.split(' | ').map(part => {
    const [, id, lines] = /^(\w+): (.*)$/s.exec(part)!;
    const make = /^[A-Z#]/.test(lines) ? markdown : code;
    return make(lines.replaceAll(';', '\n'), hasIds ? { id } : {});
  });
  return notebook(cells);
}

export const texts = ({ cells }: INotebook) =>
  cells.map(({ cell_type, source }) => [cell_type, source]);

/** What nbformat's schema asks of the members that a merge writes. */
export function expectValid({ cells, nbformat_minor }: INotebook) {
  const ids = cells.flatMap(({ id }) => id ?? []);
  expect(new Set(ids).size).toBe(
    Number(nbformat_minor) >= 5 ? cells.length : 0
  );
  expect(ids.filter(id => !/^[\w-]{1,64}$/.test(String(id)))).toEqual([]);
  const isWrong = (cell: ICell) =>
    cell.cell_type === 'code'
      ? !Array.isArray(cell.outputs) ||
        !('execution_count' in cell) ||
        'attachments' in cell
      : 'outputs' in cell || 'execution_count' in cell;
  expect(cells.filter(isWrong)).toEqual([]);
}

/** The valid notebooks of format 4 with six cells or more in NBSCRIBE_CORPUS, if that is set. */
export function realNotebooks(): INotebook[] {
  const folder = process.env.NBSCRIBE_CORPUS;
  return (
    folder ? fs.readdirSync(folder, { recursive: true, encoding: 'utf8' }) : []
  )
    .filter(name => name.endsWith('.ipynb'))
    .sort()
    .flatMap(name => {
      try {
        const read = untrustedNotebook(
          JSON.parse(fs.readFileSync(path.join(folder!, name), 'utf8'))
        );
        expectValid(read);
        return read.cells.length >= 6 ? [read] : [];
      } catch {
        return [];
      }
    });
}
