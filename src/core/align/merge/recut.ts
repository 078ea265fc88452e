// The merge of cells that a side has split or joined: their text is merged as one, with the ends
// of the cells in it.
import { isSameJson } from '../../json';
import { filesOf } from '../../notebook/cells';
import type { ICell } from '../../notebook/value';
import type { Matches } from '../pairing';
import { areAlike } from '../similar';
import type { IBlock } from './blocks';
import { mergeCell } from './cell';
import { CUT, mergeTokens, tokensOf } from './prose';
import { mergedRows, type IRow } from './rows';
import { withPlainEndings } from './text';
import { mapVersions, other, type Sides, type Versions } from './versions';

/** @returns Nothing if the changes of the two sides do not fit together. */
export function recut(
  block: IBlock,
  cells: Versions<readonly ICell[]>,
  matches: Sides<Matches>
): IRow[] | undefined {
  const cutter = block.cutters.has('ours') ? 'ours' : 'theirs';
  const editor = other(cutter);
  const haveBothCut = block.cutters.has(editor);
  const keepsItsCell = (at: number, nth: number): boolean => {
    const [was, now] = [cells.base[block.base[nth]], cells[editor][at]];
    // Files would have to follow their links, and in a join a tag would spread to other text.
    return (
      matches[editor][at] === block.base[nth] &&
      was.cell_type === now.cell_type &&
      isSameJson(filesOf(was), filesOf(now)) &&
      (block.base.length === 1 ||
        isSameJson(was.metadata.tags ?? [], now.metadata.tags ?? []))
    );
  };
  const isCutAlike = (at: number, nth: number): boolean => {
    const [a, b] = [cells[editor][at], cells[cutter][block[cutter][nth]]];
    return (
      a.cell_type === b.cell_type &&
      (a.source === b.source || areAlike(a.source, b.source))
    );
  };
  if (
    block[editor].length !== block[haveBothCut ? cutter : 'base'].length ||
    !block[editor].every(haveBothCut ? isCutAlike : keepsItsCell)
  ) {
    return undefined;
  }

  const isFresh = (at: number): boolean =>
    !haveBothCut && block.fresh[cutter].has(at);
  const cut = block[cutter].filter(at => !isFresh(at));
  const runs = { ...block, [cutter]: cut };
  const sources = mergeRuns({
    base: runs.base.map(at => cells.base[at]),
    ours: runs.ours.map(at => cells.ours[at]),
    theirs: runs.theirs.map(at => cells.theirs[at])
  });
  if (sources?.length !== cut.length) {
    return undefined;
  }

  let next = 0;
  return block[cutter].flatMap((at, nth) => {
    const cell = cells[cutter][at];
    if (isFresh(at)) {
      return { cell, [cutter]: at, conflicts: 0 };
    }
    const merged = sources[next++];
    const source =
      merged === withPlainEndings(cell.source) ? cell.source : merged;
    const base = matches[cutter][at];
    // Every part of a split cell takes over what the other side did to that cell's metadata.
    const from = base ?? (block.base.length === 1 ? block.base[0] : undefined);
    const partner = haveBothCut
      ? block[editor][nth]
      : block[editor][(from ?? -1) - block.base[0]];
    const was = cells.base[from ?? -1];
    const now = cells[editor][partner];
    const versions = {
      base: was ?? (now ? { cell_type: '', source: '', metadata: {} } : cell),
      [cutter]: cell,
      [editor]: now ?? cell
    } as Versions<ICell>;
    return mergedRows(
      mergeCell(versions, () => [source]),
      {
        base,
        [cutter]: at,
        [editor]: haveBothCut || base !== undefined ? partner : undefined
      }
    );
  });
}

function mergeRuns(runs: Versions<ICell[]>): string[] | undefined {
  const tokens = mergeTokens(
    mapVersions(runs, run =>
      tokensOf(
        run.map(cell => ({ ...cell, source: withPlainEndings(cell.source) }))
      )
    )
  );
  return tokens.every(token => typeof token === 'string')
    ? tokens.join('').split(CUT)
    : undefined;
}
