// Which side's outputs and values a merged notebook keeps: those that fit its code.
import { isSameJson, objectOf, type JsonObject } from '../../json';
import { PLAIN_ACCESS } from '../../notebook/access';
import { hasOutputs, inlineValuesOf, outputsOf } from '../../notebook/cells';
import type { ICell } from '../../notebook/value';
import {
  accepts,
  placesIn,
  type IPlace as IOrigins
} from '../../results/origin';
import {
  NO_FILES,
  outputsOrigin,
  valueOrigin,
  withOrigin
} from '../../results/stored';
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
  const known: Partial<Record<Side | 'merged', IOrigins[]>> = {};
  const origins = (version: Side | 'merged', index: number): IOrigins =>
    (known[version] ??= placesIn(
      version === 'merged' ? merged : cells[version]
    ))[index];

  return rows.map((row, index) => {
    const { cell } = row;
    const own = (side: Side): ICell | undefined => cells[side][row[side] ?? -1];
    const kind = cell.cell_type === 'code' ? 'outputs' : 'prose';
    // A result without a record is older than text that quotes the code below it.
    const codeAbove = (version: Side | 'merged', at: number): string => {
      const { inPlace, whole } = origins(version, at)[kind];
      return inPlace ?? whole;
    };
    const hasSameAbove = (side: Side): boolean =>
      codeAbove(side, row[side]!) === codeAbove('merged', index);
    if (cell.cell_type === 'code') {
      const isCurrent = (version: ICell | undefined): boolean => {
        const origin = version && outputsOrigin(version);
        return (
          !!origin && accepts(origins('merged', index).outputs, origin.code)
        );
      };
      // A side that has cleared the outputs meant to.
      const current =
        hasOutputs(cell) && [cell, ...SIDES.map(own)].find(isCurrent);
      if (current) {
        return current === cell ? cell : { ...cell, ...resultsOf(current) };
      }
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
        const fits = (side: Side): boolean => {
          const origin = valueOrigin(valueOf(side));
          return origin
            ? accepts(origins('merged', index).prose, origin.code)
            : hasSameAbove(side);
        };
        const donors = SIDES.filter(side => valueOf(side) !== undefined);
        const holders = donors.filter(side => isSameJson(valueOf(side), value));
        const best = [...holders, ...donors].find(fits);
        const [holder] = holders;
        const code = holder && codeAbove(holder, row[holder]!);
        const fitted = best
          ? valueOf(best)
          : valueOrigin(value) || !code
            ? value
            : withOrigin(value as JsonObject, { code, files: NO_FILES });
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
