// What a save scrubbed, as the editor's store holds it; docs/formats.md has the format.
import { digest } from '../digest';
import { isJsonObject, omit, type JsonObject } from '../json';
import { PLAIN_ACCESS } from '../notebook/access';
import { withoutOutputs } from '../notebook/withoutresults';
import {
  hasOutputs,
  cellsOf,
  inlineValuesOf,
  metadataOf
} from '../notebook/cells';
import { identify, matchCells, type ICellIdentity } from '../align/cells';
import { placesIn } from '../results/origin';
import type { IScrubResult } from './rules';
import { SYNAPSE_KEY } from './synapse';

/** `{outputs}`, `{attachments}` or `{widgets}`; or the key under which the store has that. */
export type KeptBlob = JsonObject | string;

export interface IKeptCell extends ICellIdentity {
  readonly blob?: KeptBlob | null;
  readonly count?: number | null;
  readonly trusted?: boolean;
  /** The members of the cell's metadata that the file lacks. */
  readonly metadata?: JsonObject;
  /** The cell itself, without outputs, if the file lacks it. */
  readonly removed?: JsonObject;
  /** Set for a cell of another version of the file, such as that of another branch. */
  readonly parked?: boolean;
  /** The digest of the file's code above the cell, when its results were first saved. */
  readonly above?: string;
  /** Set for a parked cell whose results those of other code have replaced. */
  readonly superseded?: boolean;
}

export interface IManifest {
  /** Every cell, since those without outputs also decide which duplicate is which. */
  readonly cells: readonly IKeptCell[];
  readonly widgets: readonly KeptBlob[];
  /** The members of the notebook's metadata that the file lacks. */
  readonly metadata?: JsonObject;
  /** Set if it holds outputs that were never on screen, which no size limit may drop. */
  readonly pinned?: boolean;
}

export const NOTHING_KEPT: IManifest = { cells: [], widgets: [] };

const MAX_PARKED = 1000;

/** A cell's identity, with a hash in place of its source. */
export function keptIdentity(cell: JsonObject): ICellIdentity {
  const identity = identify(cell);
  return { ...identity, content: digest(identity.content) };
}

/** The digest of the code above each cell, and then that of all the code. */
export function codeAboveEach(cells: readonly JsonObject[]): string[] {
  return placesIn([...cells, {}]).map(({ above }) => above.whole);
}

/** Each cell of `notebook`, and what is left of it in `result`, if anything. */
export function cellPairs(
  notebook: JsonObject,
  result: Pick<IScrubResult, 'notebook' | 'findings'>
): [JsonObject, JsonObject | undefined][] {
  const removed = new Set(
    result.findings
      .filter(({ kind }) => kind === 'empty-cell' || kind === 'tagged-cell')
      .map(({ cell }) => cell)
  );
  const left = cellsOf(result.notebook).values();
  return cellsOf(notebook).map((cell, index) => [
    cell,
    removed.has(index) ? undefined : left.next().value
  ]);
}

/** All that `result` lacks of `notebook`, with one entry for each cell of the latter. */
export function keep(
  notebook: JsonObject,
  result: Pick<IScrubResult, 'notebook' | 'findings'>
): IManifest {
  const found = new Set(result.findings.map(f => `${f.cell} ${f.kind}`));
  const aboves = codeAboveEach(cellsOf(result.notebook));
  let place = 0;
  const cells = cellPairs(notebook, result).map(
    ([cell, left], index): IKeptCell => {
      const lost = (kind: string): boolean => found.has(`${index} ${kind}`);
      const isRemoved = lost('tagged-cell');
      const above = aboves[left ? place++ : place];
      if (lost('empty-cell')) {
        return { ...keptIdentity(cell), parked: true };
      }
      const blob = lost('inline-values')
        ? { attachments: inlineValuesOf(cell, PLAIN_ACCESS) }
        : (isRemoved || lost('outputs')) && hasOutputs(cell)
          ? { outputs: cell.outputs }
          : undefined;
      const entry = {
        ...keptIdentity(cell),
        above,
        ...(blob && { blob, trusted: metadataOf(cell).trusted === true }),
        ...((isRemoved || lost('execution-count')) && {
          count: cell.execution_count as number | null
        })
      };
      return isRemoved
        ? { ...entry, removed: withoutOutputs(cell) }
        : { ...entry, ...lacking(cell, left ?? {}, 'trusted') };
    }
  );
  const [before, after] = [notebook, result.notebook].map(metadataOf);
  const state = ['widgets', SYNAPSE_KEY]
    .filter(key => before[key] !== after[key])
    .map(key => ({ [key]: before[key] }));
  return {
    cells,
    widgets: state,
    ...lacking(notebook, result.notebook, 'widgets')
  };
}

/** For each of `cells`, its entry among `kept`: from the last save, or else an earlier one. */
export function matchKept(
  cells: readonly JsonObject[],
  kept: readonly IKeptCell[]
): (IKeptCell | undefined)[] {
  const identities = cells.map(keptIdentity);
  const latest = kept.filter(entry => !entry.parked && !entry.removed);
  const others = kept.filter(entry => entry.parked || entry.removed);
  const first = matchCells(identities, latest);
  const second = matchCells(
    identities.filter((_, index) => first[index] === undefined),
    others
  ).values();
  return first.map(match =>
    match === undefined ? others[second.next().value ?? -1] : latest[match]
  );
}

/** Those of `entries` that are worth keeping until their cells return. */
export function park(entries: readonly IKeptCell[]): IKeptCell[] {
  return entries
    .filter(entry => entry.blob || entry.removed)
    .sort((a, b) => Number(!!a.superseded) - Number(!!b.superseded))
    .slice(0, MAX_PARKED)
    .map(entry => ({ ...entry, parked: true }));
}

export function isWorthKeeping(manifest: IManifest): boolean {
  return (
    manifest.widgets.length > 0 ||
    manifest.metadata !== undefined ||
    manifest.cells.some(c => c.blob || c.count || c.metadata || c.removed)
  );
}

/** One item for each cell, and then those of the widget state. */
export function blobsOf(manifest: IManifest): (KeptBlob | null | undefined)[] {
  return [...manifest.cells.map(cell => cell.blob), ...manifest.widgets];
}

/** Those of the blobs, as the server sends them, that are sound. */
export function parseBlobs(
  texts: Record<string, string>
): Map<string, JsonObject> {
  return new Map(
    Object.entries(texts).flatMap(([key, text]) => {
      try {
        const payload: unknown = JSON.parse(text);
        return isJsonObject(payload) ? [[key, payload] as const] : [];
      } catch {
        return [];
      }
    })
  );
}

function lacking(
  before: JsonObject,
  after: JsonObject,
  except: string
): { metadata?: JsonObject } {
  const left = metadataOf(after);
  const entries = Object.entries(omit(metadataOf(before), except)).filter(
    ([key]) => !Object.hasOwn(left, key)
  );
  return entries.length > 0 ? { metadata: Object.fromEntries(entries) } : {};
}
