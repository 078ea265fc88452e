// Giving back the metadata that the rules remove.
import {
  isPlainObject,
  isSameJson,
  objectOf,
  omit,
  type JsonObject
} from '../../core/json';
import { cellsOf, mapCells, metadataOf } from '../../core/notebook/cells';
import { withNotebookDirectives } from '../../core/scrub/directives';
import { cellPairs } from '../../core/scrub/kept';
import { pruneTables } from '../../core/scrub/synapse';
import { SCANNED_ACCESS } from '../../core/notebook/scanned';
import type { Rules } from './rules';

/**
 * `notebook` plus what its rules would remove from the metadata of `earlier`, and from that of
 * each cell's donor. The same one if that is nothing new.
 *
 * @param returns Whether a dotted key may return; by default any may.
 */
export function restoreMetadata(
  notebook: JsonObject,
  earlier: JsonObject,
  donors: readonly (JsonObject | undefined)[],
  rules: Rules,
  returns: (key: string) => boolean = () => true
): JsonObject {
  const own = metadataOf(notebook);
  // Widget state and tables return with the outputs that show them.
  const theirs = pruneTables(
    omit(metadataOf(earlier), 'widgets'),
    [],
    SCANNED_ACCESS
  );
  const probe = {
    ...mapCells(notebook, (cell, index) => ({
      ...cell,
      metadata: metadataOf(donors[index] ?? cell)
    })),
    metadata: withNotebookDirectives(theirs, own)
  };
  const result = rules.scrub(probe);
  const pairs = cellPairs(probe, result);
  const cells = cellsOf(notebook);
  return withRemoved(
    mapCells(notebook, (_, index) => {
      const [before, after = before] = pairs[index];
      return withRemoved(cells[index], before, after, returns);
    }),
    probe,
    result.notebook,
    returns
  );
}

function withRemoved(
  owner: JsonObject,
  before: JsonObject,
  after: JsonObject,
  returns: (key: string) => boolean
): JsonObject {
  const own = metadataOf(owner);
  const metadata = undo(own, metadataOf(before), metadataOf(after), returns);
  return metadata === own ? owner : { ...owner, metadata };
}

/** Undo in `own` the change from `before` to `after`, wherever `own` agrees with `after`. */
function undo(
  own: JsonObject,
  before: JsonObject,
  after: JsonObject,
  returns: (key: string) => boolean
): JsonObject {
  let result = own;
  for (const [key, value] of before === after ? [] : Object.entries(before)) {
    const [mine, left] = [own[key], after[key]];
    let next = mine;
    if (isSameJson(value, left)) {
      continue;
    }
    if (isSameJson(mine, left) && returns(key)) {
      next = value;
    } else if (isPlainObject(value) && (isPlainObject(mine) || mine === left)) {
      const inner = objectOf(mine);
      // The details of one kernel or language are not those of another.
      const undone =
        inner.name === value.name
          ? undo(inner, value, objectOf(left), name =>
              returns(`${key}.${name}`)
            )
          : inner;
      next = undone === inner ? mine : undone;
    }
    result = next === mine ? result : { ...result, [key]: next };
  }
  return result;
}
