// Which code a kernel has run, and so which origin a value gets that it computes now.
import { isJsonObject } from '../json';
import { DISORDERED, extendOrigin, NO_CODE } from './origin';

const VERSION = 1;

/** The last run of one cell. */
export interface IRun {
  /** The digest of the code, or `null` if it failed or its end was not seen. */
  readonly code: string | null;
  /** The id of the cell before it, which places the run once its own cell is gone. */
  readonly after: string | null;
}

export interface ILoggedCell {
  readonly id: string;
  readonly hasCode: boolean;
}

interface IEntry extends IRun {
  readonly turn: number;
}

export class RunLog {
  /** The inverse of `toJSON`. Anything else gives an empty log, which vouches for nothing. */
  static fromJSON(raw: unknown): RunLog {
    const log = new RunLog();
    const isLog = isJsonObject(raw) && raw.version === VERSION;
    for (const [id, run] of isLog ? (raw.runs as [string, IRun][]) : []) {
      log.add(id, run);
    }
    return log;
  }

  /** Note the latest run of all. */
  add(id: string, { code, after }: IRun): void {
    this._runs.delete(id);
    this._runs.set(id, { code, after, turn: ++this._turn });
  }

  /**
   * The origin of a value in `cells[index]`. Cells that never ran add nothing to it.
   *
   * It is `DISORDERED` if a cell failed, or ran before one above it, whose present results it
   * then never saw. So it is if code that has since been deleted ran after the cell above it.
   */
  originAt(cells: readonly ILoggedCell[], index: number): string {
    const gone = this._goneByPlace(cells);
    let origin = NO_CODE;
    let turn = 0;
    // Code that ran above the first cell is made up for by a later run of that cell.
    let goneAtTop = gone.get(null) ?? 0;
    for (const { id, hasCode } of cells.slice(0, index)) {
      const run = hasCode ? this._runs.get(id) : undefined;
      if (run) {
        if (run.code === null || run.turn < Math.max(turn, goneAtTop)) {
          return DISORDERED;
        }
        origin = this._extend(origin, run, run.code);
        turn = run.turn;
      }
      const goneHere = gone.get(id) ?? 0;
      if (turn === 0) {
        goneAtTop = Math.max(goneAtTop, goneHere);
      } else if (goneHere > turn) {
        return DISORDERED;
      }
    }
    return turn < goneAtTop ? DISORDERED : origin;
  }

  toJSON(): unknown {
    return { version: VERSION, runs: [...this._runs] };
  }

  /** The last turn of deleted code, by the cell where it was; by `null` if that is unknown. */
  private _goneByPlace(
    cells: readonly ILoggedCell[]
  ): Map<string | null, number> {
    const hasCode = new Map(cells.map(cell => [cell.id, cell.hasCode]));
    const gone = new Map<string | null, number>();
    for (const [id, { after, turn }] of this._runs) {
      if (!hasCode.get(id)) {
        const place = [id, after].find(at => at !== null && hasCode.has(at));
        gone.set(place ?? null, turn);
      }
    }
    return gone;
  }

  /** Run All asks for each origin once for every markdown cell below it. */
  private _extend(from: string, run: IRun, code: string): string {
    let step = this._steps.get(run);
    if (step?.from !== from) {
      step = { from, to: extendOrigin(from, code) };
      this._steps.set(run, step);
    }
    return step.to;
  }

  /** By the cell's id, in the order in which they ran. */
  private _runs = new Map<string, IEntry>();
  private _steps = new WeakMap<IRun, { from: string; to: string }>();
  private _turn = 0;
}
