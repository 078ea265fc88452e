// What a merged notebook has at each of its places: a cell, several, none, or a conflict.
import type { ICell } from '../../notebook/value';
import { findConflicts, resolved, type Side } from '../conflicts';
import type { Matches } from '../pairing';
import { withDistinctFiles } from './attachments';
import { isEdited, mergeCell, type IMergedCell } from './cell';
import { UNKNOWN } from './metadata';
import { DELETED_NOTE, groupNotes, meaningOf, moveNotes } from './notes';
import type { IPlace } from './order';
import { recut } from './recut';
import { mergedRows, wantedBy, type IRow } from './rows';
import { withSurplus, type Outcome } from './surplus';
import { contrastText } from './text';
import type { IText } from './units';
import {
  mapVersions,
  other,
  SIDES,
  type Sides,
  type Versions
} from './versions';

export interface IInputs {
  readonly cells: Versions<readonly ICell[]>;
  readonly matches: Sides<Matches>;
  readonly hasBase: boolean;
}

interface IContext extends IInputs {
  /** The number that the markers of one conflict share, where it takes several cells. */
  numberOf(conflict: unknown): number;
}

export function mergePlaces(
  places: readonly IPlace[],
  inputs: IInputs
): IRow[] {
  const context = { ...inputs, numberOf: numbering(inputs.cells) };
  const rows = places.map(place => rowsAt(place, context));
  for (const at of unlawful(places, rows, inputs.cells)) {
    rows[at] = contrastedAt(places[at], context);
  }
  return rows.flat();
}

/** The indices of the places without a conflict whose text the two edits do not explain. */
function unlawful(
  places: readonly IPlace[],
  rows: readonly IRow[][],
  cells: Versions<readonly ICell[]>
): number[] {
  const placed = new Set(
    [
      ...new Set(places.map(place => place.block ?? place.group ?? place))
    ].flatMap(({ base }) => base ?? [])
  );
  const deleted = cells.base.filter((_, from) => !placed.has(from));
  const isClean = rows.map(some => some.every(row => row.conflicts === 0));
  // Text may have moved from a place with a conflict to one without, so each choice is tried.
  const choices = isClean.includes(false) ? SIDES : [];
  const doubtful = [undefined, ...choices].flatMap(choice => {
    const outcomes = places.flatMap((place, at) =>
      (isClean[at] || choice) && !isUntouched(place, cells)
        ? { at, ...outcomeOf(place, chosen(rows[at], choice), cells) }
        : []
    );
    outcomes.push({ at: -1, base: deleted, ours: [], theirs: [], merged: [] });
    return withSurplus(outcomes, cells.base, !choice);
  });
  return doubtful.map(({ at }) => at).filter(at => isClean[at]);
}

function isUntouched(
  { base = -1, ours = -1, theirs = -1, block }: IPlace,
  cells: Versions<readonly ICell[]>
): boolean {
  const was = cells.base[base]?.source;
  return (
    !block &&
    was !== undefined &&
    was === cells.ours[ours]?.source &&
    was === cells.theirs[theirs]?.source
  );
}

function chosen(rows: readonly IRow[], choice?: Side): IText[] {
  return rows.map(({ cell, conflicts }) =>
    choice && conflicts > 0
      ? { ...cell, source: resolved(cell.source, cell.cell_type, () => choice) }
      : cell
  );
}

function rowsAt(place: IPlace, context: IContext): IRow[] {
  const { cells, matches } = context;
  const { base, ours, theirs, block, chosenBy } = place;
  if (block) {
    return (
      (!chosenBy && recut(block, cells, matches)) ||
      contrastedAt(place, context)
    );
  }
  if (place.group) {
    return contrastedAt(place, context);
  }
  if (chosenBy) {
    return disputedRows(place, chosenBy, context);
  }
  if (ours !== undefined && theirs !== undefined) {
    return mergedRows(mergeAt(place, context), place);
  }
  const side = ours === undefined ? 'theirs' : 'ours';
  const cell = cells[side][place[side]!];
  if (base === undefined) {
    return [{ cell, ours, theirs, conflicts: 0 }];
  }
  const notes = { [other(side)]: DELETED_NOTE };
  return isEdited(cells.base[base], cell)
    ? [{ cell: wantedBy(side, cell, notes), base, ours, theirs, conflicts: 1 }]
    : [];
}

/** A conflict between all that the sides have at a place, so that each choice is one's own text. */
function contrastedAt(place: IPlace, context: IContext): IRow[] {
  const { block, chosenBy } = place;
  if (!block && place.ours !== undefined && place.theirs !== undefined) {
    return mergedRows(mergeAt(place, context, true), place);
  }
  const number = context.numberOf(block ?? place.group ?? place);
  return (chosenBy ? [chosenBy] : SIDES).flatMap(side =>
    (block?.[side] ?? [place[side] ?? []].flat()).map(at => ({
      cell: wantedBy(side, context.cells[side][at], groupNotes(number, side)),
      base: context.matches[side][at],
      [side]: at,
      conflicts: 1
    }))
  );
}

/** One of the two places of a cell that the sides put apart. */
function disputedRows(place: IPlace, side: Side, context: IContext): IRow[] {
  const merged = mergeAt(place, context);
  const isSettled = merged.conflicts === 0 && merged.clashes.length === 0;
  if (isSettled && merged.cell.source === '') {
    return side === 'ours' ? mergedRows(merged, place) : [];
  }
  const cell = isSettled ? merged.cell : context.cells[side][place[side]!];
  const notes = moveNotes(context.numberOf(place.ours), side);
  return [
    {
      cell: wantedBy(side, cell, notes),
      base: place.base,
      [side]: place[side],
      conflicts: 1
    }
  ];
}

function mergeAt(
  place: IPlace,
  { cells, hasBase }: IContext,
  isContrasted = place.base === undefined
): IMergedCell {
  const base = cells.base[place.base ?? -1] ?? {
    cell_type: '',
    source: '',
    metadata: hasBase ? {} : UNKNOWN
  };
  return mergeCell(
    {
      base,
      ours: cells.ours[place.ours!],
      theirs: cells.theirs[place.theirs!]
    },
    isContrasted ? contrastText : undefined
  );
}

function outcomeOf(
  place: IPlace,
  merged: readonly IText[],
  cells: Versions<readonly ICell[]>
): Outcome {
  const at = (version: Side | 'base'): ICell[] =>
    (place.block?.[version] ?? [place[version] ?? -1]).flatMap(
      index => cells[version][index] ?? []
    );
  const all = { base: at('base'), ours: at('ours'), theirs: at('theirs') };
  if (place.block || Object.values(all).some(each => each.length === 0)) {
    return { ...all, merged };
  }
  // The merge may have renamed files, and the type of a cell decides what its units are.
  const cell_type = (merged[0] ?? all.base[0]).cell_type;
  const renamed = withDistinctFiles(mapVersions(all, ([cell]) => cell));
  return {
    ...mapVersions(renamed, ({ source }) => [{ source, cell_type }]),
    merged
  };
}

/** Numbers that no conflict of an earlier merge has, since one choice settles all that share one. */
function numbering(cells: Versions<readonly ICell[]>): IContext['numberOf'] {
  const numbers = new Map<unknown, number>();
  let last: number | undefined;
  return conflict => {
    last ??= [...cells.ours, ...cells.theirs]
      .flatMap(({ source, cell_type }) => findConflicts(source, cell_type))
      .reduce(
        (most, each) =>
          Math.max(most, Number(meaningOf(each, 'ours').move ?? 0)),
        0
      );
    numbers.set(conflict, numbers.get(conflict) ?? ++last);
    return numbers.get(conflict)!;
  };
}
