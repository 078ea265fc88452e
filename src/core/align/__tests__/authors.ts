// Two authors who edit one notebook at random. Each line or sentence is an atom that has a number
// of its own, so that a test can follow it through a merge without the code under test.
import type { ICell, INotebook } from '../../notebook/value';
import type { random } from './random';
import { cell, notebook } from './samples';

type Next = ReturnType<typeof random>;

export interface IDraftCell {
  readonly id: string;
  readonly type: 'code' | 'markdown';
  readonly atoms: readonly string[];
  /** What stands between the atoms. */
  readonly glue: string;
}

/** The atoms of a notebook, in order. A sentence may be wrapped. */
export function atomsOf({ cells }: INotebook): string[] {
  return cells.flatMap(({ source }) =>
    source
      .split(/(?<=[.。])|(?<=\))/)
      .map(atom => atom.trim().replace(/\s+/g, ' '))
      .filter(Boolean)
  );
}

export const numberOf = (atom: string) => /\d+/.exec(atom)![0];

export function written(cells: readonly IDraftCell[], hasIds: boolean) {
  return notebook(
    cells.map(({ id, type, atoms, glue }): ICell =>
      cell(type, atoms.join(glue), hasIds ? { id } : {})
    )
  );
}

export class Author {
  readonly done: string[] = [];

  /** @param count The numbers of this author's atoms start above it. */
  constructor(
    private next: Next,
    private name: string,
    private count: number,
    public cells: IDraftCell[] = []
  ) {}

  newCell(): IDraftCell {
    const { next } = this;
    const type = next(3) ? 'code' : 'markdown';
    const glues = type === 'code' ? ['\n', '\n', '\n\n'] : [' ', '\n', '\n\n'];
    const atoms = Array.from({ length: 1 + next(4) }, () => this.atom(type));
    return { id: this.id(), type, atoms, glue: glues[next(3)] };
  }

  /** Make one of these kinds of change. */
  act(kinds: readonly string[]): void {
    const { next, cells } = this;
    const kind = kinds[next(kinds.length)];
    const at = next(cells.length);
    const { type, atoms, glue } = cells[at];
    const line = next(atoms.length);
    const set = (change: Partial<IDraftCell>, index = at) =>
      (cells[index] = { ...cells[index], ...change });
    const target = next(cells.length);
    if (kind === 'edit') {
      const part = next(2) ? /left\w*/ : /right\w*/;
      set({
        atoms: atoms.with(line, atoms[line].replace(part, `$&${this.name}`))
      });
    } else if (kind === 'add line') {
      set({ atoms: atoms.toSpliced(line + next(2), 0, this.atom(type)) });
    } else if (kind === 'delete line' && atoms.length > 1) {
      set({ atoms: atoms.toSpliced(line, 1) });
    } else if (
      kind === 'move line' &&
      atoms.length > 1 &&
      cells[target].type === type
    ) {
      set({ atoms: atoms.toSpliced(line, 1) });
      const there = cells[target].atoms;
      set(
        { atoms: there.toSpliced(next(there.length + 1), 0, atoms[line]) },
        target
      );
    } else if (kind === 'add cell') {
      cells.splice(at + next(2), 0, this.newCell());
    } else if (kind === 'delete cell' && cells.length > 1) {
      cells.splice(at, 1);
    } else if (kind === 'move cell') {
      cells.splice(target, 0, ...cells.splice(at, 1));
    } else if (kind === 'split' && line > 0) {
      // As in JupyterLab, the lower half keeps the id, and a join gets a new one.
      set({ atoms: atoms.slice(line) });
      const upper = atoms.slice(0, line);
      cells.splice(at, 0, { id: this.id(), type, glue, atoms: upper });
    } else if (kind === 'join' && cells[at + 1]?.type === type) {
      const [lower] = cells.splice(at + 1, 1);
      set({ id: this.id(), atoms: [...atoms, ...lower.atoms] });
    } else if (kind === 'rewrap' && type === 'markdown') {
      set({
        atoms: atoms.with(line, atoms[line].replace(' then ', '\nthen '))
      });
    } else {
      return;
    }
    this.done.push(kind);
  }

  private id(): string {
    return `${this.name}-${++this.count}-id`;
  }

  private atom(type: string): string {
    const n = ++this.count;
    return type === 'code'
      ? `v${n} = f${n}(left${n}, right${n})`
      : this.next(4)
        ? `Item${n} left${n} then right${n} here${n}.`
        : `项${n} left${n} then right${n}。`;
  }
}
