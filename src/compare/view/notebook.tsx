import * as React from 'react';
import { changedSettings } from '../../core/align/changes';
import { compareCells, isUnchanged, type IRow } from '../../core/align/compare';
import type { INotebook } from '../../core/notebook/value';
import type { IComparison } from '../../tokens';
import { CellChanges, Settings } from './cell';
import { Fold, Some } from './parts';
import { useServices } from './services';

const MAX_CELLS = 100;

interface IProps extends Pick<IComparison, 'cellAction'> {
  titles: [string, string];
  earlier: INotebook;
  current: INotebook;
}

export function NotebookChanges({
  titles,
  earlier,
  current,
  cellAction
}: IProps): React.ReactElement {
  const { trans } = useServices();
  const rows = compareCells(earlier.cells, current.cells);
  const settings = changedSettings(earlier, current);
  const keyOf = (row: IRow): string =>
    row.earlier ? `${row.earlier.index}` : `+${row.position}`;
  const cells = (some: readonly IRow[]): React.ReactNode =>
    some.map(row => (
      <CellChanges key={keyOf(row)} row={row} cellAction={cellAction} />
    ));
  const draw = (run: IRow[]): React.ReactNode =>
    isUnchanged(run[0]) ? (
      <Fold
        key={`=${keyOf(run[0])}`}
        label={trans._n('%1 unchanged cell', '%1 unchanged cells', run.length)}
      >
        {() => (
          <Some items={run} limit={MAX_CELLS}>
            {cells}
          </Some>
        )}
      </Fold>
    ) : (
      cells(run)
    );
  return (
    <>
      <div className="jp-nbscribe-compare-pair jp-nbscribe-compare-titles">
        <h2 data-kind="removed">{titles[0]}</h2>
        <h2 data-kind="added">{titles[1]}</h2>
      </div>
      {rows.every(isUnchanged) && settings.length === 0 && (
        <p>{trans.__('These two do not differ.')}</p>
      )}
      <Some items={runsOf(rows)} limit={MAX_CELLS}>
        {runs => runs.flatMap(draw)}
      </Some>
      {settings.length > 0 && (
        <section className="jp-nbscribe-compare-cell">
          <header>
            <h3>{trans.__('Notebook metadata')}</h3>
          </header>
          <Settings changes={settings} />
        </section>
      )}
    </>
  );
}

/** Each changed row by itself, and unchanged neighbours together. */
function runsOf(rows: readonly IRow[]): IRow[][] {
  const runs: IRow[][] = [];
  rows.forEach((row, at) => {
    if (at > 0 && isUnchanged(row) && isUnchanged(rows[at - 1])) {
      runs.at(-1)!.push(row);
    } else {
      runs.push([row]);
    }
  });
  return runs;
}
