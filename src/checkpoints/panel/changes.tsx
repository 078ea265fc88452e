// The cell-by-cell comparison of a version with the current notebook.
import type { TranslationBundle } from '@jupyterlab/translation';
import { Button } from '@jupyterlab/ui-components';
import * as React from 'react';
import { isUnchanged, type IRow } from '../../core/align/compare';
import { compareLines, compareValues } from '../../core/align/lines';
import { Note } from './list';
import type { IComparison } from './model';

// Beyond these a comparison is not read, and would only slow the page.
const MAX_LINES = 2000;
const MAX_LINE_LENGTH = 2000;

interface IProps {
  trans: TranslationBundle;
  /** Called with the cell's index in the earlier version. */
  onRestore: (index: number) => void;
}

export function Changes(
  props: IProps & { comparison: IComparison }
): React.ReactElement {
  const { trans } = props;
  const { rows, metadata } = props.comparison;
  const changed = rows.filter(row => !isUnchanged(row));
  const same = rows.length - changed.length;
  if (changed.length + metadata.length === 0) {
    return <Note>{trans.__('The same as the current notebook.')}</Note>;
  }
  return (
    <>
      <Note>
        <span className="jp-nbscribe-history-key" data-kind="removed">
          {trans.__('− This version')}
        </span>
        <span className="jp-nbscribe-history-key" data-kind="added">
          {trans.__('+ Current notebook')}
        </span>
      </Note>
      {changed.map(row => (
        <CellChange
          {...props}
          key={`${row.earlier?.index}/${row.current?.index}`}
          row={row}
        />
      ))}
      {metadata.length > 0 && (
        <Note>
          {trans.__('Notebook metadata changed: %1', metadata.join(', '))}
        </Note>
      )}
      {same > 0 && (
        <Note>
          {trans._n('%1 cell is unchanged.', '%1 cells are unchanged.', same)}
        </Note>
      )}
    </>
  );
}

function CellChange(props: IProps & { row: IRow }): React.ReactElement {
  const { row, trans, onRestore } = props;
  const { earlier, current, changes } = row;
  const before = earlier?.cell.source ?? '';
  const after = current?.cell.source ?? '';
  const text = React.useMemo(
    () => compareLines(before, after),
    [before, after]
  );
  const values =
    earlier && current ? compareValues(earlier.cell, current.cell) : [];
  // Values name their expressions, and so need no unchanged text around them.
  const lines =
    before === after && values.length > 0 ? values : [...text, ...values];
  return (
    <section className="jp-nbscribe-history-cell">
      <header>
        <span>{describe(row, trans)}</span>
        {earlier && (!current || changes.length > 0) && (
          <Button minimal small onClick={() => onRestore(earlier.index)}>
            {trans.__('Restore Cell')}
          </Button>
        )}
      </header>
      {lines.slice(0, MAX_LINES).map((line, index) => (
        <div
          key={index}
          className="jp-nbscribe-history-line"
          data-kind={line.kind}
        >
          {line.kind === 'skipped'
            ? trans.__('%1 unchanged lines', line.count)
            : shorten(line.text)}
        </div>
      ))}
      {lines.length > MAX_LINES && (
        <Note>{trans.__('Only the first %1 lines are shown.', MAX_LINES)}</Note>
      )}
    </section>
  );
}

function describe(row: IRow, trans: TranslationBundle): string {
  const { earlier, current, changes, moved } = row;
  if (!current) {
    return trans.__('Deleted cell %1', earlier!.index + 1);
  }
  const words = {
    type: trans.__('type changed'),
    source: trans.__('edited'),
    outputs: trans.__('outputs changed'),
    attachments: trans.__('values or images changed'),
    metadata: trans.__('metadata changed')
  };
  const facts = [
    ...(earlier ? [] : [trans.__('added since')]),
    ...(moved ? [trans.__('moved')] : []),
    ...changes.map(aspect => words[aspect])
  ];
  return trans.__('Cell %1: %2', current.index + 1, facts.join(', '));
}

function shorten(text: string): string {
  return text.length > MAX_LINE_LENGTH
    ? `${text.slice(0, MAX_LINE_LENGTH)}…`
    : text;
}
