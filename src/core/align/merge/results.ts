// Which side's outputs and values a merged notebook keeps: those that fit its code.
import {
  codeAbove,
  comesFrom,
  type ICodeAbove
} from '../../expressions/origin';
import { originOf, withOrigin } from '../../expressions/storedvalue';
import { isSameJson, objectOf, type JsonObject } from '../../json';
import { PLAIN_ACCESS } from '../../notebook/access';
import { hasOutputs, inlineValuesOf, outputsOf } from '../../notebook/cells';
import type { ICell } from '../../notebook/value';
import type { Side } from '../conflicts';
import type { IPlace } from './order';
import { mapVersions, newerSide, SIDES, type Versions } from './versions';

/** The outputs and count of a side that has this very code. Those of other code would mislead. */
export function resultsFor(source: string, cells: Versions<ICell>): JsonObject {
  const fitting = SIDES.filter(side => hasCode(cells[side], source));
  const shown = mapVersions(cells, shownBy);
  const runs = mapVersions(cells, cell => [cell.outputs, cell.execution_count]);
  const side =
    fitting.length < 2
      ? fitting[0]
      : (newerSide(isSameJson(shown.ours, shown.theirs) ? runs : shown) ??
        (hasOutputs(cells.ours) || !hasOutputs(cells.theirs)
          ? 'ours'
          : 'theirs'));
  return resultsOf(side && cells[side]);
}

/**
 * The merged cells, now that the code above each is known. Where both sides have a result, that
 * of this code wins. A value of other code stays, with an origin that shows it to be outdated.
 */
export function fitResults(
  rows: readonly (IPlace & { readonly cell: ICell })[],
  cells: Versions<readonly ICell[]>
): ICell[] {
  const merged = rows.map(row => row.cell);
  if (newerSide(cells)) {
    return merged;
  }
  // Digests take time, and most notebooks in git hold no results.
  const known: Partial<Record<Side | 'merged', ICodeAbove[]>> = {};
  const above = (version: Side | 'merged', index: number): ICodeAbove =>
    (known[version] ??= codeAbove(
      version === 'merged' ? merged : cells[version]
    ))[index];

  return rows.map((row, index) => {
    const { cell } = row;
    const own = (side: Side): ICell | undefined => cells[side][row[side] ?? -1];
    const hasSameAbove = (side: Side): boolean =>
      above(side, row[side]!).whole === above('merged', index).whole;
    if (cell.cell_type === 'code') {
      const base = cells.base[row.base ?? -1];
      const areRivals =
        SIDES.every(
          side => hasCode(own(side), cell.source) && hasOutputs(own(side)!)
        ) &&
        !newerSide(
          mapVersions(
            { base, ours: own('ours'), theirs: own('theirs') },
            shownBy
          )
        );
      const side = areRivals && SIDES.find(hasSameAbove);
      return side ? { ...cell, ...resultsOf(own(side)) } : cell;
    }
    const changed = Object.entries(inlineValuesOf(cell, PLAIN_ACCESS)).flatMap(
      ([key, value]) => {
        const valueOf = (side: Side): unknown =>
          objectOf(own(side)?.attachments)[key];
        // A value without a record is taken to fit the code of its own side.
        const fits = (side: Side): boolean =>
          originOf(valueOf(side)) === undefined
            ? hasSameAbove(side)
            : comesFrom(valueOf(side), above('merged', index));
        const donors = SIDES.filter(side => valueOf(side) !== undefined);
        const holders = donors.filter(side => isSameJson(valueOf(side), value));
        const best = [...holders, ...donors].find(fits);
        const [holder] = holders;
        const origin =
          originOf(value) ?? (holder && above(holder, row[holder]!).whole);
        const fitted = best
          ? valueOf(best)
          : withOrigin(value as JsonObject, origin);
        return isSameJson(fitted, value) ? [] : [[key, fitted]];
      }
    );
    return changed.length > 0
      ? {
          ...cell,
          attachments: {
            ...objectOf(cell.attachments),
            ...Object.fromEntries(changed)
          }
        }
      : cell;
  });
}

function hasCode(cell: ICell | undefined, source: string): boolean {
  return cell?.cell_type === 'code' && cell.source === source;
}

function shownBy(cell: ICell | undefined): unknown[] {
  return outputsOf(cell ?? {}).map(PLAIN_ACCESS.withoutCount);
}

function resultsOf(cell: ICell | undefined): JsonObject {
  return {
    outputs: cell?.outputs ?? [],
    execution_count: cell?.execution_count ?? null
  };
}
