import { findConflicts } from '../../core/align/conflicts';
import type { JsonObject } from '../../core/json';
import { cellsOf, cellSource } from '../../core/notebook/cells';
import {
  VOLATILE_CELL_KEYS,
  VOLATILE_NOTEBOOK_KEYS,
  type IFinding as IScrubFinding
} from '../../core/scrub/rules';

/** One thing that cleaning removes, or a cell with an unresolved conflict. */
export interface IFinding {
  readonly kind: IScrubFinding['kind'] | 'conflict';
  /** The cell, counted from 1; absent for the notebook's metadata. */
  readonly cell?: number;
  /** The metadata keys, expressions or tags concerned. */
  readonly names?: readonly string[];
}

const WORDS: Record<IFinding['kind'], string> = {
  outputs: 'outputs',
  'execution-count': 'execution count',
  'inline-values': 'inline values',
  'cell-metadata': 'metadata',
  'empty-cell': 'empty cell',
  'tagged-cell': 'tagged',
  'notebook-metadata': 'metadata',
  'widget-state': 'widget state',
  conflict: 'unresolved conflict'
};

export function isOutput({ kind }: IScrubFinding): boolean {
  return kind === 'outputs' || kind === 'inline-values';
}

/** Whether a dotted key of metadata is one that a run or a view records. */
export function isVolatile(key: string): boolean {
  return [VOLATILE_CELL_KEYS, VOLATILE_NOTEBOOK_KEYS].some(keys =>
    keys.includes(key)
  );
}

/** Whether it is something that no run would give back. */
export function isInput({ kind, names = [] }: IScrubFinding): boolean {
  return (
    kind.endsWith('-cell') ||
    (kind.endsWith('-metadata') && !names.every(isVolatile))
  );
}

/** The indices of the cells with findings of these kinds. */
export function cellsWith(
  findings: readonly IScrubFinding[],
  ...kinds: IFinding['kind'][]
): Set<number | undefined> {
  return new Set(findings.filter(f => kinds.includes(f.kind)).map(f => f.cell));
}

export function removedCells(
  findings: readonly IScrubFinding[]
): Set<number | undefined> {
  return cellsWith(findings, 'empty-cell', 'tagged-cell');
}

/** All that `check` reports of a notebook, given what the rules found in it. */
export function checkFindings(
  notebook: JsonObject,
  found: readonly IScrubFinding[]
): IFinding[] {
  const conflicts = cellsOf(notebook).flatMap((cell, index): IFinding[] =>
    findConflicts(cellSource(cell), cell.cell_type).length > 0
      ? [{ kind: 'conflict', cell: index + 1 }]
      : []
  );
  return [...found.map(publicFinding), ...conflicts];
}

function publicFinding({ kind, cell, names }: IScrubFinding): IFinding {
  return {
    kind,
    ...(cell !== undefined && { cell: cell + 1 }),
    ...(names && { names })
  };
}

export function describeFinding({ kind, cell, names }: IFinding): string {
  const place = cell === undefined ? 'notebook' : `cell ${cell}`;
  return `${place}: ${WORDS[kind]}${names ? ` ${names.join(', ')}` : ''}`;
}

/** As in "in cells 2, 5". */
export function inCells(cells: readonly number[]): string {
  return `in cell${cells.length > 1 ? 's' : ''} ${cells.join(', ')}`;
}
