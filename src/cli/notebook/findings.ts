import type { IFinding as IScrubFinding } from '../../core/scrub/rules';

/** One thing that cleaning removes. */
export interface IFinding {
  readonly kind: IScrubFinding['kind'];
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
  'widget-state': 'widget state'
};

export function isOutput({ kind }: IScrubFinding): boolean {
  return kind === 'outputs' || kind === 'inline-values';
}

/** Whether it is something that running the notebook gave, and restoring gives back. */
export function isResult(finding: IScrubFinding): boolean {
  return isOutput(finding) || finding.kind === 'execution-count';
}

export function publicFinding({ kind, cell, names }: IScrubFinding): IFinding {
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
