// The conflicts between a screen and its file. A save can carry their markers to another tab or
// person, so the last marker says what its side is: `>>>>>>> theirs [saved version]`.
import type { INotebookModel } from '@jupyterlab/notebook';
import {
  findConflicts,
  resolution,
  resolved,
  type IConflict
} from '../../core/align/conflicts';
import { mergeNotebooks, type IMerge } from '../../core/align/merge/notebook';
import { DELETED_NOTE } from '../../core/align/merge/notes';
import { mapVersions, type Versions } from '../../core/align/merge/versions';
import { digest } from '../../core/digest';
import type { ICell, INotebook } from '../../core/notebook/value';

/** After a deletion it ends in a fingerprint of the cell, by which that is known if it returns. */
const LABEL = / \[saved version(?:, was (\w+))?\]$/;

/** For each conflict that a merge brings, by its key, whether its upper side was typed here. */
type Authorship = ReadonlyMap<string, boolean>;

export interface IArrival extends IMerge {
  readonly authorship: Authorship;
}

const authorships = new WeakMap<INotebookModel, Authorship>();

/** False if the upper side may be another tab's work, or a side of an earlier conflict. */
export function isMineKnown(
  model: INotebookModel,
  source: string,
  conflict: IConflict
): boolean {
  return (
    !LABEL.test(textOf(source, conflict)) ||
    !!authorships.get(model)?.get(keyOf(source, conflict))
  );
}

export function noteAuthorship(model: INotebookModel, more: Authorship): void {
  authorships.set(model, new Map([...(authorships.get(model) ?? []), ...more]));
}

/**
 * Merge into the screen, which is "ours", and label the conflicts that this makes.
 *
 * @param amend May add conflicts, which are labelled too.
 */
export function mergeIntoScreen(
  versions: Versions<INotebook>,
  amend = (merge: IMerge): IMerge => merge
): IArrival {
  const merge = amend(mergeWithReturns(withoutDropped(versions)));
  const authorship = new Map<string, boolean>();
  const cells = merge.notebook.cells.map((cell, at) => {
    const from = merge.sources[at];
    const [base, ours, theirs] = (['base', 'ours', 'theirs'] as const).map(
      name => versions[name].cells[from[name] ?? -1]
    );
    let { source } = cell;
    for (const conflict of conflictsIn(cell).reverse()) {
      const text = textOf(source, conflict);
      if (ours?.source.includes(text)) {
        continue;
      }
      const isNew = from.conflicts > 0 && !theirs?.source.includes(text);
      const was =
        base && conflict.notes?.theirs === DELETED_NOTE
          ? `, was ${fingerprint(base)}`
          : '';
      const label = isNew ? ` [saved version${was}]` : '';
      const { end } = conflict;
      source = source.slice(0, end) + label + source.slice(end);
      authorship.set(
        keyOf(source, { ...conflict, end: end + label.length }),
        isNew && !(base && conflictsIn(base).length > 0)
      );
    }
    return source === cell.source ? cell : { ...cell, source };
  });
  return { ...merge, notebook: { ...merge.notebook, cells }, authorship };
}

/**
 * The versions without the conflicts that the file has dropped, as in `git merge --abort`, and
 * that the screen has not touched. A merge would take their markers for text, and cut them apart.
 */
function withoutDropped(versions: Versions<INotebook>): Versions<INotebook> {
  const { base, ours, theirs } = mapVersions(versions, ({ cells }) =>
    cells.flatMap(cell =>
      conflictsIn(cell).map(each => textOf(cell.source, each))
    )
  );
  const dropped = base.filter(
    text => ours.includes(text) && !theirs.includes(text)
  );
  const without = (cell: ICell): ICell =>
    conflictsIn(cell)
      .filter(conflict => dropped.includes(textOf(cell.source, conflict)))
      .reduceRight(({ source, ...rest }, conflict) => {
        const { start, end, text } = resolution(
          source,
          conflict,
          conflict.mine
        );
        return {
          ...rest,
          source: source.slice(0, start) + text + source.slice(end)
        };
      }, cell);
  return dropped.length === 0
    ? versions
    : mapVersions(versions, notebook => ({
        ...notebook,
        cells: notebook.cells.map(without)
      }));
}

/**
 * Merge so that a cell which the file had lost, as in `git stash`, and now has again, is no
 * longer in conflict over that deletion. It takes its place from the file, and keeps its edits.
 */
function mergeWithReturns({ base, ours, theirs }: Versions<INotebook>): IMerge {
  const cells = [...theirs.cells];
  /** For each cell of `theirs` that has returned unchanged, its index on the screen. */
  const returned = new Map<number | undefined, number>();
  const others = ours.cells.flatMap((cell, index) => {
    const [conflict] = conflictsIn(cell);
    const was = conflict && LABEL.exec(textOf(cell.source, conflict))?.[1];
    const isLike = (other: ICell): boolean => fingerprint(other) === was;
    const hasId = ({ id }: ICell): boolean => !!id && id === cell.id;
    const findNew = (test: (other: ICell) => boolean): number =>
      was && !base.cells.some(test) ? cells.findIndex(test) : -1;
    const at =
      [(other: ICell) => hasId(other) && isLike(other), isLike, hasId]
        .map(findNew)
        .find(found => found >= 0) ?? -1;
    if (at < 0) {
      return { cell, index };
    }
    const source = resolved(cell.source, cell.cell_type, () => 'ours');
    if (!isLike(cells[at])) {
      return { cell: { ...cell, source }, index };
    }
    cells[at] = { ...cell, source };
    returned.set(at, index);
    return [];
  });
  const result = mergeNotebooks(
    base,
    { ...ours, cells: others.map(({ cell }) => cell) },
    { ...theirs, cells }
  );
  const sources = result.sources.map(from => ({
    ...from,
    ours: returned.get(from.theirs) ?? others[from.ours ?? -1]?.index
  }));
  return { ...result, sources };
}

function conflictsIn({ source, cell_type }: ICell): IConflict[] {
  return findConflicts(source, cell_type);
}

function textOf(source: string, { start, end }: IConflict): string {
  return source.slice(start, end);
}

/** The lower side and its marker, which stay the same while the user edits the upper one. */
function keyOf(source: string, { theirs, end }: IConflict): string {
  const marker = source.slice(source.lastIndexOf('\n', end - 1), end);
  return theirs.join('\n') + marker;
}

function fingerprint({ source }: ICell): string {
  return digest(source).slice(0, 8);
}
