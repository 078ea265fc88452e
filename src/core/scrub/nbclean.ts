// The rules of nb-clean 5, for repositories that switch and want no diff.
import { isPlainObject, omit, type JsonObject } from '../json';
import type { IValueAccess } from '../notebook/access';
import {
  cellSource,
  hasWorksheets,
  MalformedNotebookError,
  mapCells,
  metadataOf
} from '../notebook/cells';
import { withoutOutputs } from '../notebook/withoutresults';
import { TRANSIENT_KEYS } from '../notebook/write';
import type { IScrubOptions, OptionName } from './options';
import type { IFinding, IScrubResult } from './rules';

/** The options that nb-clean has a flag for. Its rules know no others. */
export const NB_CLEAN_OPTIONS: readonly OptionName[] = [
  'keepOutputs',
  'keepCounts',
  'keepCellMetadata',
  'keepNotebookMetadata',
  'removeNotebookMetadata',
  'removeEmptyCells'
];

/**
 * Like `scrubNotebook`. These rules read no directive in the notebook, and remove all cell
 * metadata, but neither widget state nor inline values.
 *
 * @throws A `MalformedNotebookError`.
 */
export function scrubLikeNbClean(
  notebook: JsonObject,
  options: IScrubOptions,
  access: IValueAccess
): IScrubResult {
  if (access.parse(notebook.nbformat) !== 4 || hasWorksheets(notebook)) {
    throw new MalformedNotebookError('the nb-clean preset knows only format 4');
  }
  const findings: IFinding[] = [];
  const result = mapCells(notebook, (cell, index) => {
    const found: Found = (kind, names) =>
      findings.push({ kind, cell: index, ...(names && { names }) });
    if (options.removeEmptyCells && cellSource(cell) === '') {
      found('empty-cell');
      return null;
    }
    const ran =
      cell.cell_type === 'code'
        ? withoutRun(cell, options, access, found)
        : cell;
    return withoutCellMetadata(ran, options, found);
  });
  const found: Found = (kind, names) => findings.push({ kind, names });
  return {
    notebook: withoutNotebookMetadata(result, options, found),
    findings,
    options,
    exempt: false
  };
}

type Found = (kind: IFinding['kind'], names?: string[]) => void;

function withoutRun(
  cell: JsonObject,
  { keepOutputs, keepCounts }: IScrubOptions,
  access: IValueAccess,
  found: Found
): JsonObject {
  let result = cell;
  if (!keepOutputs && 'outputs' in cell && !access.isEmpty(cell.outputs)) {
    found('outputs');
    result = withoutOutputs(result);
  }
  if (keepCounts) {
    return result;
  }
  const before = access.split(result.outputs);
  const outputs = before.map(output => access.withoutCount(output));
  const inOutputs = outputs.some((output, at) => output !== before[at]);
  if (!inOutputs && (cell.execution_count ?? null) === null) {
    return result;
  }
  found('execution-count');
  return { ...result, execution_count: null, ...(inOutputs && { outputs }) };
}

function withoutCellMetadata(
  cell: JsonObject,
  { keepCellMetadata: keep }: IScrubOptions,
  found: Found
): JsonObject {
  const metadata = metadataOf(cell);
  const names = Object.keys(metadata).filter(
    key =>
      key === 'trusted' ||
      !(typeof keep === 'boolean' ? keep : keep.includes(key))
  );
  if (names.length === 0) {
    return cell;
  }
  found('cell-metadata', names);
  return { ...cell, metadata: names.reduce(omit, metadata) };
}

function withoutNotebookMetadata(
  notebook: JsonObject,
  { keepNotebookMetadata, removeNotebookMetadata }: IScrubOptions,
  found: Found
): JsonObject {
  const names = Object.keys(metadataOf(notebook)).filter(
    key => removeNotebookMetadata || TRANSIENT_KEYS.includes(key)
  );
  let metadata = names.reduce(omit, metadataOf(notebook));
  const language = metadata.language_info;
  if (
    !keepNotebookMetadata &&
    isPlainObject(language) &&
    'version' in language
  ) {
    names.push('language_info.version');
    metadata = { ...metadata, language_info: omit(language, 'version') };
  }
  if (names.length === 0) {
    return notebook;
  }
  found('notebook-metadata', names);
  return { ...notebook, metadata };
}
