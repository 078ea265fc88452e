import type { IYText, YCellType } from '@jupyter/ydoc';
import type { ICellModel } from '@jupyterlab/cells';
import type { CellList, INotebookModel } from '@jupyterlab/notebook';
import type { IDisposable } from '@lumino/disposable';
import { Signal } from '@lumino/signaling';
import {
  findCandidates,
  type IExpression
} from '../core/expressions/candidates';
import { isArriving } from '../host/document/arrival';
import { sourceOf } from '../host/notebooks';

type TextObserver = Parameters<IYText['ysource']['observe']>[0];
type TextEvent = Parameters<TextObserver>[0];
type ListChange = Parameters<Parameters<CellList['changed']['connect']>[0]>[1];

/** A stretch of the new text that an edit wrote; empty where it only deleted. */
interface IEdit {
  from: number;
  to: number;
}

/**
 * Tells the expressions that the user writes from those that arrive.
 *
 * It goes by shape and watches every type of cell, since text typed in a code cell becomes
 * an expression by a change of type, and a stranger's by the removal of a backtick.
 */
export class Authorship implements IDisposable {
  constructor(options: Authorship.IOptions) {
    this._options = options;
    options.model.cells.changed.connect(this._onCellsChanged, this);
    [...options.model.cells].forEach(cell => this._watch(cell));
  }

  get isDisposed(): boolean {
    return this._isDisposed;
  }

  /** Count all that the notebook now holds as having arrived. */
  disown(): void {
    for (const cell of this._options.model.cells) {
      this._arrive(findCandidates(sourceOf(cell)));
    }
  }

  dispose(): void {
    this._isDisposed = true;
    Signal.clearData(this);
  }

  private _onCellsChanged(_: CellList, { newValues }: ListChange): void {
    newValues.forEach(cell => this._watch(cell));
  }

  private _watch(cell: ICellModel): void {
    const shared = cell.sharedModel as YCellType;
    let source = sourceOf(cell);
    this._arrive(findCandidates(source));
    // Yjs, unlike the cell's signals, says who made a change. The observer ends with the cell.
    shared.ysource.observe((event, { local, origin }) => {
      const previous = source;
      source = sourceOf(cell);
      if (this._isDisposed || !source.includes('<<')) {
        return;
      }
      const edits = editsOf(event);
      const candidates = candidatesAround(edits, source);
      const isUndo =
        origin === shared.undoManager ||
        origin === shared.notebook?.undoManager;
      if (local && !isUndo && !isArriving(this._options.model)) {
        const byProgram =
          origin === null || origin === shared || origin === shared.notebook;
        this._onLocalEdit(previous, candidates, edits, byProgram);
      }
      this._arrive(candidates);
    });
  }

  private _onLocalEdit(
    previous: string,
    after: IExpression[],
    edits: IEdit[],
    byProgram: boolean
  ): void {
    const { isApproved, approve } = this._options;
    let old: Set<string> | undefined;
    const before = (): Set<string> =>
      (old ??= new Set(findCandidates(previous).map(({ code }) => code)));
    // Replace All or a formatter may have rewritten an expression that nobody has seen.
    if (byProgram && [...before()].some(code => !isApproved(code))) {
      return;
    }
    const written = after.filter(({ start, end, code }) => {
      const touching = edits.filter(({ from, to }) => from < end && to > start);
      const isWhole = touching.some(
        ({ from, to }) => from <= start && to >= end
      );
      // Pasting or moving a blocked expression, or padding it, is not writing it.
      const isCopy =
        this._arrived.has(code) && (isWhole || byProgram || before().has(code));
      return touching.length > 0 && !isCopy;
    });
    approve(written.map(({ code }) => code));
  }

  private _arrive(candidates: IExpression[]): void {
    for (const { code } of candidates) {
      if (!this._arrived.has(code) && !this._options.isApproved(code)) {
        this._arrived.add(code);
      }
    }
  }

  private _arrived = new Set<string>();
  private _isDisposed = false;
  private _options: Authorship.IOptions;
}

export namespace Authorship {
  export interface IOptions {
    model: INotebookModel;
    isApproved: (code: string) => boolean;
    /** Called with the code of the expressions that the user has just written. */
    approve: (codes: string[]) => void;
  }
}

/** Those on the lines that were edited. No expression spans lines, so the others are as they were. */
function candidatesAround(edits: IEdit[], source: string): IExpression[] {
  const first = edits[0]?.from ?? 0;
  const from = first > 0 ? source.lastIndexOf('\n', first - 1) + 1 : 0;
  const to = source.indexOf('\n', edits.at(-1)?.to);
  return findCandidates(source.slice(from, to < 0 ? undefined : to)).map(
    found => ({ ...found, start: found.start + from, end: found.end + from })
  );
}

function editsOf({ delta }: TextEvent): IEdit[] {
  const edits: IEdit[] = [];
  let at = 0;
  for (const { retain, insert } of delta) {
    const from = at;
    at += retain ?? (typeof insert === 'string' ? insert.length : 0);
    if (retain === undefined) {
      edits.push({ from, to: at });
    }
  }
  return edits;
}
