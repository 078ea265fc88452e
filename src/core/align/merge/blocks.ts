// The stretches of cells that must be merged as one, since a side has split or joined them.
import type { ICell } from '../../notebook/value';
import type { Side } from '../conflicts';
import { inverse, sorted } from '../pairing';
import type { IFlow, ITrace } from './flows';
import { bodyOf } from './text';
import { hasWords } from './units';
import { mapSides, other, SIDES, type Sides, type Versions } from './versions';

/** Neighbouring cells of the base that a side has cut anew, and what each side has of them. */
export interface IBlock extends Versions<readonly number[]> {
  /** The sides that did so. */
  readonly cutters: ReadonlySet<Side>;
  /** Those of each side's cells that it put between the others, and that hold none of their text. */
  readonly fresh: Sides<ReadonlySet<number>>;
}

/** In the order of the base. No cell is in two blocks. */
export function findBlocks(
  cells: Sides<readonly ICell[]>,
  traces: Sides<ITrace>
): IBlock[] {
  const flows = SIDES.flatMap(side =>
    traces[side].flows.map(flow => ({ ...flow, side }))
  ).sort((a, b) => a.base[0] - b.base[0]);
  const overlapping: { last: number; flows: typeof flows }[] = [];
  for (const flow of flows) {
    const open = overlapping.at(-1);
    if (open && flow.base[0] <= open.last) {
      open.last = Math.max(open.last, flow.base.at(-1)!);
      open.flows.push(flow);
    } else {
      overlapping.push({ last: flow.base.at(-1)!, flows: [flow] });
    }
  }
  const cellsOf = (some: readonly IFlow[]): number[] =>
    some.flatMap(flow => flow.cells);
  const partners = mapSides(side => inverse(traces[side].matches));
  const claimed = mapSides(side => new Set(cellsOf(traces[side].flows)));
  const isNew = (side: Side, at: number): boolean =>
    traces[side].matches[at] === undefined && !claimed[side].has(at);

  const blocks = overlapping.map(({ last, flows }) => {
    const base = range(flows[0].base[0], last);
    const held = mapSides(side =>
      sorted([
        ...base.flatMap(from => partners[side][from] ?? []),
        ...cellsOf(flows.filter(flow => flow.side === side))
      ])
    );
    const fresh = mapSides(
      side =>
        new Set(
          held[side].slice(1).flatMap((next, at) => {
            const between = range(held[side][at] + 1, next - 1);
            return between.every(each => isNew(side, each)) ? between : [];
          })
        )
    );
    return {
      base,
      ...mapSides(side => sorted([...held[side], ...fresh[side]])),
      cutters: new Set(flows.map(({ side }) => side)),
      fresh
    };
  });
  return withCopies(blocks, cells, isNew);
}

/** A block takes in the other side's copy of a cell that is new in it, which would stand twice. */
function withCopies(
  blocks: IBlock[],
  cells: Sides<readonly ICell[]>,
  isNew: (side: Side, at: number) => boolean
): IBlock[] {
  const textOf = (side: Side, at: number): string =>
    bodyOf(cells[side][at].source);
  const outside = mapSides(side => {
    const inside = new Set(blocks.flatMap(block => block[side]));
    return new Map(
      [...cells[side].keys()]
        .filter(at => isNew(side, at) && !inside.has(at))
        .map(at => [textOf(side, at), at])
    );
  });
  return blocks.map(block => ({
    ...block,
    ...mapSides(side => {
      const copies = [...block.fresh[other(side)]].flatMap(at => {
        const text = textOf(other(side), at);
        const copy = hasWords(text) ? outside[side].get(text) : undefined;
        outside[side].delete(text);
        return copy ?? [];
      });
      return sorted([...block[side], ...copies]);
    })
  }));
}

function range(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, at) => first + at);
}
