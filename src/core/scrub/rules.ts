// The scrub rules; docs/scrubbing.md describes them.
import { isPlainObject, omit, withMember, type JsonObject } from '../json';
import { PLAIN_ACCESS, type IValueAccess } from '../notebook/access';
import {
  cellsOf,
  cellSource,
  hasWorksheets,
  inlineValuesOf,
  MalformedNotebookError,
  mapCells,
  metadataOf
} from '../notebook/cells';
import {
  cellKeepsOutput,
  notebookDirectives,
  tagsOf,
  withCellDirectives,
  withNotebookDirectives
} from './directives';
import {
  CELL_PREFIX,
  isWithin,
  keysBelow,
  NOTEBOOK_PREFIX,
  removeAll
} from './keys';
import {
  DISPLAY_NAME_KEY,
  MACHINE_CELL_KEYS,
  MACHINE_NOTEBOOK_KEYS,
  withPlainDisplayName
} from './machines';
import { resolveOptions, type IScrubOptions } from './options';
import { withCarriedOrigins } from './origins';
import { pruneTables, SYNAPSE_KEY } from './synapse';
import { pruneWidgets, shownWidgets } from './widgets';

/** What front ends and runners record about a run or a view of a cell. */
export const VOLATILE_CELL_KEYS = [
  'ExecuteTime',
  'autoscroll',
  'colab.base_uri',
  'colab.height',
  'colab.referenced_widgets',
  'collapsed',
  'execution',
  'executionInfo',
  'heading_collapsed',
  'jp-MarkdownHeadingCollapsed',
  'jupyter.outputs_hidden',
  'outputId',
  'papermill',
  'pycharm.is_executing',
  'scrolled',
  'trusted'
];

export const VOLATILE_NOTEBOOK_KEYS = ['language_info.version', 'signature'];

const NO_OUTPUTS = {
  removeAllOutputs: true,
  keepOutputs: false,
  keepInlineValues: false
};

/** One thing that scrubbing removed. */
export interface IFinding {
  readonly kind:
    | 'outputs'
    | 'execution-count'
    | 'inline-values'
    | 'cell-metadata'
    | 'empty-cell'
    | 'tagged-cell'
    | 'notebook-metadata'
    | 'widget-state';
  /** The cell's index in the input, counted across worksheets; absent for the notebook. */
  readonly cell?: number;
  /** The metadata keys, expressions or tags concerned. */
  readonly names?: readonly string[];
}

export interface IScrubResult {
  /** Shares all that is unchanged with the input, and is the input if there is no finding. */
  readonly notebook: JsonObject;
  readonly findings: readonly IFinding[];
  /** The options that applied, the notebook's own included. */
  readonly options: IScrubOptions;
  /** Whether `git.suppress_outputs: false` kept the notebook as it is. */
  readonly exempt: boolean;
}

export interface IScrubRequest {
  /** The notebook's name, for errors. */
  readonly file: string;
  /** All that ranks below the notebook's own options, which are read here. */
  readonly options: IScrubOptions;
  readonly access?: IValueAccess;
  /** Scrub even a notebook that exempts itself. */
  readonly force?: boolean;
}

/**
 * Scrub a notebook of format 2, 3 or 4, which is not changed.
 *
 * @throws An `OptionError` or a `MalformedNotebookError`.
 */
export function scrubNotebook(
  notebook: unknown,
  { file, options: below, access = PLAIN_ACCESS, force }: IScrubRequest
): IScrubResult {
  if (!isPlainObject(notebook)) {
    throw new MalformedNotebookError('the JSON is not an object');
  }
  const format = access.parse(notebook.nbformat);
  if (typeof format === 'number' && format > 4) {
    throw new MalformedNotebookError(`format ${format} is newer than 4`);
  }
  const metadata = metadataOf(notebook);
  const { layer, exempt } = notebookDirectives(metadata, file, access);
  // A notebook cannot exempt itself from what its team enforces.
  const isEnforced = below.removeAllOutputs || layer.removeAllOutputs;
  const options = resolveOptions(below, layer, isEnforced ? NO_OUTPUTS : {});
  if (exempt && !force && !isEnforced) {
    return { notebook, findings: [], options, exempt };
  }
  const scrub = new Scrub(file, options, access, hasWorksheets(notebook));
  const result = scrub.notebookMetadata(scrub.cells(notebook));
  return { notebook: result, findings: scrub.findings, options, exempt: false };
}

/** A notebook without any result or volatile metadata, whatever it asks for. */
export function inputsOf(
  notebook: JsonObject,
  access: IValueAccess
): JsonObject {
  const options = resolveOptions(NO_OUTPUTS);
  const scrub = new Scrub('', options, access, hasWorksheets(notebook));
  return scrub.notebookMetadata(scrub.cells(notebook));
}

/** One pass over one notebook. Each step returns its input unless it has a finding. */
class Scrub {
  readonly findings: IFinding[] = [];

  constructor(
    private _file: string,
    private _options: IScrubOptions,
    private _access: IValueAccess,
    private _isLegacy: boolean
  ) {
    const { keepCellMetadata: keep, removeKeys } = _options;
    this._volatile = VOLATILE_CELL_KEYS.filter(key =>
      typeof keep === 'boolean'
        ? !keep
        : !keep.some(name => isWithin(key, name))
    );
    this._cellKeys = [
      ...this._volatile,
      ...(_options.normalizeMetadata ? MACHINE_CELL_KEYS : []),
      ...keysBelow(removeKeys, CELL_PREFIX)
    ];
  }

  cells(notebook: JsonObject): JsonObject {
    const places: number[] = [];
    const result = mapCells(notebook, (cell, index) => {
      const left = this._cell(cell, index);
      places.push(...(left ? [index] : []));
      return left;
    });
    // Tags also say which code a headless run skips.
    const changesCode = this.findings.some(
      ({ kind, names }) => kind === 'tagged-cell' || names?.includes('tags')
    );
    return changesCode
      ? withCarriedOrigins(result, cellsOf(notebook), places, this._access)
      : result;
  }

  notebookMetadata(notebook: JsonObject): JsonObject {
    const { keepNotebookMetadata, removeNotebookMetadata, removeKeys } =
      this._options;
    const { normalizeMetadata, removeAllOutputs } = this._options;
    const original = metadataOf(notebook);
    const keepsAll = keepNotebookMetadata && !removeNotebookMetadata;
    const keys = [
      ...(keepsAll ? [] : VOLATILE_NOTEBOOK_KEYS),
      ...(removeNotebookMetadata ? Object.keys(omit(original, 'widgets')) : []),
      ...(normalizeMetadata ? MACHINE_NOTEBOOK_KEYS : []),
      ...keysBelow(removeKeys, NOTEBOOK_PREFIX)
    ];
    const { rest, names } = removeAll(original, keys, withNotebookDirectives);
    const plain = normalizeMetadata ? withPlainDisplayName(rest) : rest;
    names.push(...(plain === rest ? [] : [DISPLAY_NAME_KEY]));
    if (names.length > 0) {
      this.findings.push({ kind: 'notebook-metadata', names });
    }
    const metadata =
      keepsAll && !removeAllOutputs
        ? plain
        : this._tables(this._widgets(plain, notebook), notebook);
    return metadata === original ? notebook : { ...notebook, metadata };
  }

  private _cell(cell: JsonObject, index: number): JsonObject | null {
    const { removeEmptyCells, removeTaggedCells, keepInlineValues } =
      this._options;
    const metadata = metadataOf(cell);
    const keep =
      !this._options.removeAllOutputs &&
      cellKeepsOutput(metadata, this._file, index);
    const tags = removeTaggedCells.filter(t => tagsOf(metadata).includes(t));
    if (tags.length > 0) {
      this.findings.push({ kind: 'tagged-cell', cell: index, names: tags });
      return null;
    }
    if (removeEmptyCells && !keep && cellSource(cell).trim() === '') {
      this.findings.push({ kind: 'empty-cell', cell: index });
      return null;
    }
    let result = this._outputs(cell, index, keep);
    if (!this._options.keepCounts) {
      result = this._counts(result, index);
    }
    if (!(keep ?? keepInlineValues)) {
      result = this._inlineValues(result, index);
    }
    return this._cellMetadata(result, index);
  }

  private _outputs(
    cell: JsonObject,
    index: number,
    keep: boolean | undefined
  ): JsonObject {
    const { keepOutputs, keepOutputsUnder } = this._options;
    const limit = keep === undefined ? keepOutputsUnder : 0;
    if (
      !('outputs' in cell) ||
      (limit === 0 && (keep ?? keepOutputs)) ||
      this._access.isEmpty(cell.outputs)
    ) {
      return cell;
    }
    const all = limit > 0 ? this._access.split(cell.outputs) : [];
    const outputs = all.filter(item => this._access.size(item, limit) < limit);
    if (outputs.length > 0 && outputs.length === all.length) {
      return cell;
    }
    this.findings.push({ kind: 'outputs', cell: index });
    return { ...cell, outputs };
  }

  private _counts(cell: JsonObject, index: number): JsonObject {
    let result = cell;
    if ((cell.execution_count ?? null) !== null) {
      result = { ...result, execution_count: null };
    }
    if (this._isLegacy) {
      // That of a kept result stays: format 3 requires it to be a number.
      if ((cell.prompt_number ?? null) !== null) {
        result = omit(result, 'prompt_number');
      }
    } else if ('outputs' in cell) {
      const before = this._access.split(cell.outputs);
      const outputs = before.map(output => this._access.withoutCount(output));
      if (outputs.some((output, at) => output !== before[at])) {
        result = { ...result, outputs };
      }
    }
    if (result !== cell) {
      this.findings.push({ kind: 'execution-count', cell: index });
    }
    return result;
  }

  private _inlineValues(cell: JsonObject, index: number): JsonObject {
    const names = Object.keys(inlineValuesOf(cell, this._access));
    if (names.length === 0) {
      return cell;
    }
    this.findings.push({ kind: 'inline-values', cell: index, names });
    const attachments = this._access.members(cell.attachments) ?? {};
    return withMember(cell, 'attachments', names.reduce(omit, attachments));
  }

  private _cellMetadata(cell: JsonObject, index: number): JsonObject {
    const { rest, names } = removeAll(
      metadataOf(cell),
      this._cellKeys,
      withCellDirectives
    );
    let result = names.length > 0 ? { ...cell, metadata: rest } : cell;
    if (
      this._isLegacy &&
      'collapsed' in cell &&
      this._volatile.includes('collapsed')
    ) {
      result = omit(result, 'collapsed');
      names.push('collapsed');
    }
    if (names.length > 0) {
      this.findings.push({ kind: 'cell-metadata', cell: index, names });
    }
    return result;
  }

  private _widgets(metadata: JsonObject, notebook: JsonObject): JsonObject {
    if (!('widgets' in metadata)) {
      return metadata;
    }
    const shown = shownWidgets(cellsOf(notebook), this._access);
    const widgets = pruneWidgets(metadata.widgets, shown, this._access);
    if (widgets === metadata.widgets) {
      return metadata;
    }
    this.findings.push({ kind: 'widget-state' });
    return widgets === undefined
      ? omit(metadata, 'widgets')
      : { ...metadata, widgets };
  }

  private _tables(metadata: JsonObject, notebook: JsonObject): JsonObject {
    const pruned = pruneTables(metadata, cellsOf(notebook), this._access);
    if (pruned !== metadata) {
      this.findings.push({ kind: 'widget-state', names: [SYNAPSE_KEY] });
    }
    return pruned;
  }

  private _cellKeys: string[];
  private _volatile: string[];
}
