// What markers say of a conflict that is about more than lines of text.
import type { IClash, Side } from '../conflicts';

export const DELETED_NOTE = 'deleted the cell';
export const NOTEBOOK_NOTE = 'metadata of the notebook';
export const CELL_NOTE = 'metadata of the cell above';

export function typeNote(type: string): string {
  return `a ${type} cell`;
}

/** @param move Tells the two places of one cell from those of another. */
export function moveNotes(move: number, here: Side): Record<Side, string> {
  const note = (side: Side): string =>
    `move ${move}: put the cell ${side === here ? 'here' : 'elsewhere'}`;
  return { ours: note('ours'), theirs: note('theirs') };
}

/** For a cell that only `owner` has, which stays or goes with the others of its group. */
export function groupNotes(group: number, owner: Side): Record<Side, string> {
  const note = (side: Side): string =>
    `group ${group}: ${side === owner ? 'keep' : 'drop'} the cell`;
  return { ours: note('ours'), theirs: note('theirs') };
}

/** For lines of a cell that both sides have, which stay or go with the rest of their group. */
export function linkedNotes(group: number): Record<Side, string> {
  const note = `group ${group}: keep these lines`;
  return { ours: note, theirs: note };
}

/** What it means, besides its lines, to choose one side of a conflict. */
export interface IMeaning {
  /** The side has no cell here. */
  readonly removesCell: boolean;
  readonly cellType?: string;
  /** The number of a move or a group. One choice settles all conflicts that share it. */
  readonly move?: string;
  /** Its line is no text, but a setting in the metadata of this. */
  readonly metadataOf?: 'notebook' | 'cell';
}

export function meaningOf({ notes }: IClash, side: Side): IMeaning {
  const note = notes?.[side] ?? '';
  const [, move, fate] =
    /^move (\d+): put the cell (here|elsewhere)$/.exec(note) ??
    /^group (\d+): (keep|drop) (?:the cell|these lines)$/.exec(note) ??
    [];
  return {
    removesCell:
      note === DELETED_NOTE || fate === 'elsewhere' || fate === 'drop',
    cellType: /^a (code|markdown|raw) cell$/.exec(note)?.[1],
    move,
    metadataOf:
      note === NOTEBOOK_NOTE
        ? 'notebook'
        : note === CELL_NOTE
          ? 'cell'
          : undefined
  };
}
