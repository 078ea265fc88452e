// Putting what the editor's store holds back into a notebook; the inverse of kept.ts.
import { isSameJson, type JsonObject } from '../json';
import { PLAIN_ACCESS } from '../notebook/access';
import {
  cellsOf,
  hasOutputs,
  isOutput,
  mapCells,
  metadataOf
} from '../notebook/cells';
import { tagsOf } from './directives';
import {
  codeAboveEach,
  keptIdentity,
  matchKept,
  park,
  type IKeptCell,
  type IManifest,
  type KeptBlob
} from './kept';
import type { IScrubOptions } from './options';
import { withCarriedOrigins } from './origins';
import { restoreOutputs } from './restore';
import { preferOwnResults } from './superseded';
import { SYNAPSE_KEY } from './synapse';
import { mergeWidgets } from './widgets';

/** A notebook of format 4, and which of the store's entries belongs to which of its cells. */
export interface IPairing {
  readonly notebook: JsonObject;
  readonly entries: readonly (IKeptCell | undefined)[];
  /** Each cell's index in the file; a fraction for one that the file lacks. */
  readonly places: readonly number[];
  /** The entries that belong to no cell. */
  readonly parked: readonly IKeptCell[];
}

/**
 * Find each cell's entry. Removed cells and metadata return here, but only if `options`
 * say that the next save will remove them again.
 */
export function pair(
  notebook: JsonObject,
  manifest: IManifest,
  options: Pick<IScrubOptions, 'scrubOnSave' | 'removeTaggedCells'> | null
): IPairing {
  const own = cellsOf(notebook);
  const matches = matchKept(own, manifest.cells);
  const places = new Map(matches.map((entry, index) => [entry, index]));
  const tags = options?.scrubOnSave ? options.removeTaggedCells : [];
  const ids = new Set(own.map(cell => cell.id));
  const rows = own.map((cell, at) => ({ at, cell, entry: matches[at] }));
  const unmatched: IKeptCell[] = [];
  let after = -1;
  for (const entry of manifest.cells) {
    const { removed } = entry;
    if (places.has(entry)) {
      after = places.get(entry) ?? after;
    } else if (
      removed &&
      tags.some(tag => tagsOf(metadataOf(removed)).includes(tag))
    ) {
      const { id, ...withoutId } = removed;
      rows.push({
        at: after + 0.5,
        cell: ids.has(id) ? withoutId : removed,
        entry
      });
    } else {
      // An edited cell keeps its place above a removed one, or the values below would be outdated.
      const next = own[after + 1];
      const isEdited =
        next &&
        next.id === entry.id &&
        !entry.parked &&
        (matches[after + 1]?.parked ?? true);
      after += isEdited ? 1 : 0;
      unmatched.push(entry);
    }
  }
  rows.sort((a, b) => a.at - b.at);
  const withMetadata = (owner: JsonObject, kept?: JsonObject): JsonObject =>
    kept && options?.scrubOnSave
      ? { ...owner, metadata: { ...kept, ...metadataOf(owner) } }
      : owner;
  const whole = {
    ...withMetadata(notebook, manifest.metadata),
    cells: rows.map(({ cell, entry }) => withMetadata(cell, entry?.metadata))
  };
  const aboves = codeAboveEach(own);
  const indices = rows.map(({ at }) => at);
  return {
    notebook:
      rows.length > own.length
        ? withCarriedOrigins(whole, own, indices, PLAIN_ACCESS)
        : whole,
    places: indices,
    ...preferOwnResults(
      rows.map(({ entry }) => entry),
      indices.map(at => aboves[Math.ceil(at)]),
      unmatched
    )
  };
}

/** A pairing in which `inFile`, the outputs taken from the file itself, outrank the store's. */
export function withFileEntries(
  pairing: IPairing,
  inFile: IManifest,
  options: IScrubOptions | null
): IPairing {
  // Under a size limit, the file has only some of what the store has.
  const isPart = options?.scrubOnSave && options.keepOutputsUnder > 0;
  const displaced: IKeptCell[] = [];
  const entries = cellsOf(pairing.notebook).map((cell, at) => {
    const [entry, own] = [
      pairing.entries[at],
      inFile.cells[pairing.places[at]]
    ];
    if (!own || (entry?.blob && (!own.blob || isPart))) {
      return entry;
    }
    displaced.push(...(entry ? [entry] : []));
    return { ...own, ...keptIdentity(cell) };
  });
  return {
    ...pairing,
    entries,
    parked: park([...displaced, ...pairing.parked])
  };
}

/** The paired notebook with its outputs, each trusted only if it was when it was kept. */
export function reattach(
  { notebook, entries }: IPairing,
  widgets: readonly KeptBlob[],
  payloadOf: (blob: KeptBlob) => JsonObject | undefined
): JsonObject {
  const donors = entries.map(entry => {
    const { outputs, attachments } =
      (entry?.blob && payloadOf(entry.blob)) || {};
    return {
      outputs: Array.isArray(outputs) && outputs.every(isOutput) ? outputs : [],
      execution_count: Number.isSafeInteger(entry?.count) ? entry?.count : null,
      attachments
    };
  });
  const state = widgets
    .map(blob => payloadOf(blob)?.widgets)
    .reduce((all, more) => mergeWidgets(all, more, PLAIN_ACCESS), undefined);
  const tables = widgets
    .map(blob => payloadOf(blob)?.[SYNAPSE_KEY])
    .find(Boolean);
  const restored = restoreOutputs(
    notebook,
    { cells: donors, metadata: { widgets: state, [SYNAPSE_KEY]: tables } },
    { matches: donors.map((_, index) => index), isRemainder }
  );
  // The server marked the file's cells, which says nothing about outputs from elsewhere.
  return mapCells(restored.notebook, (cell, index) =>
    cell.outputs === donors[index].outputs
      ? {
          ...cell,
          metadata: {
            ...metadataOf(cell),
            trusted: entries[index]?.trusted === true
          }
        }
      : cell
  );
}

function isRemainder(cell: JsonObject, donor: JsonObject): boolean {
  const uncounted = ({ outputs }: JsonObject): unknown[] =>
    PLAIN_ACCESS.split(outputs).map(PLAIN_ACCESS.withoutCount);
  const kept = uncounted(donor);
  // With no outputs kept, the count is all that can come back.
  return (
    !hasOutputs(donor) ||
    uncounted(cell).every(output =>
      kept.some(other => isSameJson(output, other))
    )
  );
}

/** `notebook` with all that `manifest` has for it, whatever the options are now. */
export function withAllKept(
  notebook: JsonObject,
  manifest: IManifest,
  payloadOf: (blob: KeptBlob) => JsonObject | undefined
): JsonObject {
  const removeTaggedCells = manifest.cells.flatMap(({ removed }) =>
    removed ? tagsOf(metadataOf(removed)).map(String) : []
  );
  const options = { scrubOnSave: true, removeTaggedCells };
  return reattach(
    pair(notebook, manifest, options),
    manifest.widgets,
    payloadOf
  );
}
