// What a merged notebook has at each of its places: a cell, several, none, or a conflict.
import type { ICell } from '../../notebook/value';
import { findConflicts, resolved, type Side } from '../conflicts';
import { append, sorted, type Matches } from '../pairing';
import { withDistinctFiles } from './attachments';
import { isEdited, mergeCell, type IMergedCell, type TextMerge } from './cell';
import { UNKNOWN } from './metadata';
import {
  DELETED_NOTE,
  groupNotes,
  linkedNotes,
  meaningOf,
  moveNotes
} from './notes';
import type { IPlace } from './order';
import { recut } from './recut';
import { mergedRows, wantedBy, type IRow } from './rows';
import { entangled, withSurplus, type Outcome } from './surplus';
import { contrastText } from './text';
import type { IText } from './units';
import {
  mapSides,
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
  const lots = lotsOf(places, inputs.cells);
  const outcomeFor = (lot: Lot, choice?: Side): Outcome =>
    outcomeOf(
      lot.map(at => places[at]),
      lot.flatMap(at => chosen(rows[at], choice)),
      inputs.cells
    );
  const isClean = (lot: Lot): boolean =>
    lot.every(at => rows[at].every(row => row.conflicts === 0));
  const contrast = (linked: readonly Lot[]): void => {
    const group = linked.length > 1 ? context.numberOf(linked) : undefined;
    for (const at of linked.flat()) {
      rows[at] = contrastedAt(places[at], context, group);
    }
  };

  const clean = lots.filter(isClean);
  withSurplus(
    [...clean.map(lot => outcomeFor(lot)), deletedByBoth(places, inputs.cells)],
    inputs.cells.base
  ).forEach(at => contrast([clean[at]]));
  if (!lots.every(isClean)) {
    const choices = lots.map(lot => ({
      ...mapSides(side => outcomeFor(lot, side)),
      isClean: isClean(lot)
    }));
    for (const linked of entangled(choices, inputs.cells.base)) {
      contrast(linked.map(at => lots[at]));
    }
  }
  return rows.flat();
}

/** The indices of one place, or of the several that one conflict takes. */
type Lot = readonly number[];

/** Those in which a side has changed any text. */
function lotsOf(
  places: readonly IPlace[],
  cells: Versions<readonly ICell[]>
): Lot[] {
  const lots = new Map<unknown, number[]>();
  places.forEach((place, at) => {
    if (!isUntouched(place, cells)) {
      append(lots, subjectOf(place), at);
    }
  });
  return [...lots.values()];
}

/** The same for all places of one conflict. */
function subjectOf(place: IPlace): unknown {
  return place.block ?? place.group ?? (place.chosenBy ? place.ours : place);
}

function deletedByBoth(
  places: readonly IPlace[],
  cells: Versions<readonly ICell[]>
): Outcome {
  const placed = new Set(
    [
      ...new Set(places.map(place => place.block ?? place.group ?? place))
    ].flatMap(({ base }) => base ?? [])
  );
  const base = cells.base.filter((_, from) => !placed.has(from));
  return { base, ours: [], theirs: [], merged: [] };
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

/**
 * A conflict between all that the sides have at a place, so that each choice is one's own text.
 *
 * @param group The number of the conflict, if other places are in it.
 */
function contrastedAt(
  place: IPlace,
  context: IContext,
  group?: number
): IRow[] {
  const { block, chosenBy, ours, theirs } = place;
  if (!block && !chosenBy && ours !== undefined && theirs !== undefined) {
    const notes = group === undefined ? undefined : linkedNotes(group);
    return mergedRows(
      mergeAt(place, context, texts => contrastText(texts, notes)),
      place
    );
  }
  const number = group ?? context.numberOf(subjectOf(place));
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
  const notes = moveNotes(context.numberOf(subjectOf(place)), side);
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
  merge: TextMerge | undefined = place.base === undefined
    ? contrastText
    : undefined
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
    merge
  );
}

function outcomeOf(
  places: readonly IPlace[],
  merged: readonly IText[],
  cells: Versions<readonly ICell[]>
): Outcome {
  const [{ block, group }] = places;
  const at = (version: Side | 'base'): ICell[] =>
    (
      block?.[version] ??
      (version === 'base' ? group?.base : undefined) ??
      sorted(places.flatMap(place => place[version] ?? []))
    ).map(index => cells[version][index]);
  const all = { base: at('base'), ours: at('ours'), theirs: at('theirs') };
  if (block || group || Object.values(all).some(each => each.length === 0)) {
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
