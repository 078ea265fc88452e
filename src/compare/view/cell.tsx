import type { TranslationBundle } from '@jupyterlab/translation';
import * as React from 'react';
import {
  changedFiles,
  changedSettings,
  changedValues,
  valueText,
  type IChange
} from '../../core/align/changes';
import type { IRow } from '../../core/align/compare';
import { outputsOf } from '../../core/notebook/cells';
import type { ICell } from '../../core/notebook/value';
import type { IComparison } from '../../tokens';
import { Pair, Some } from './parts';
import { Attachment, Output, Value } from './results';
import { useServices } from './services';
import { shortened, TextChanges } from './text';

const NO_CELL: ICell = { cell_type: '', source: '', metadata: {} };
const MAX_OUTPUTS = 20;

export function CellChanges({
  row,
  cellAction
}: { row: IRow } & Pick<IComparison, 'cellAction'>): React.ReactElement {
  const { trans } = useServices();
  const { earlier, current, changes } = row;
  const [a, b] = [earlier?.cell ?? NO_CELL, current?.cell ?? NO_CELL];
  const hasOtherOutputs = !earlier || !current || changes.includes('outputs');
  const title = describe(row, trans);
  return (
    <section
      className="jp-nbscribe-compare-cell"
      data-type={(current ?? earlier)!.cell.cell_type}
      aria-label={title}
    >
      <header>
        <h3>{title}</h3>
        {cellAction && earlier && (!current || changes.length > 0) && (
          <button onClick={() => cellAction.onClick(earlier.index)}>
            {cellAction.label}
          </button>
        )}
      </header>
      <TextChanges before={a.source} after={b.source} />
      {changedValues(a, b).map(change => (
        <Named
          key={change.key}
          change={change}
          text={valueText}
          draw={value => <Value attachment={value} />}
        />
      ))}
      {changedFiles(a, b).map(change => (
        <Named
          key={change.key}
          change={change}
          text={() => undefined}
          draw={file => <Attachment file={file} />}
        />
      ))}
      {hasOtherOutputs && outputsOf(a).length + outputsOf(b).length > 0 && (
        <>
          <div className="jp-nbscribe-compare-name">{trans.__('Outputs')}</div>
          <Pair before={<Outputs cell={a} />} after={<Outputs cell={b} />} />
        </>
      )}
      {earlier && current && <Settings changes={changedSettings(a, b)} />}
    </section>
  );
}

export function Settings({
  changes
}: {
  changes: readonly IChange[];
}): React.ReactElement {
  return (
    <>
      {changes.map(change => (
        <Named key={change.key} change={change} text={JSON.stringify} />
      ))}
    </>
  );
}

function Outputs({ cell }: { cell: ICell }): React.ReactElement {
  return (
    <Some items={outputsOf(cell)} limit={MAX_OUTPUTS}>
      {outputs =>
        outputs.map((output, key) => <Output key={key} output={output} />)
      }
    </Some>
  );
}

/** "name: old → new" if both are text, and otherwise both drawn side by side. */
function Named(props: {
  change: IChange;
  text: (value: unknown) => string | undefined;
  draw?: (value: unknown) => React.ReactNode;
}): React.ReactElement {
  const { trans } = useServices();
  const { key, before, after } = props.change;
  const [old, now] = [before, after].map(value =>
    value === undefined ? null : props.text(value)
  );
  const isText = old !== undefined && now !== undefined;
  const none = <i>{trans.__('none')}</i>;
  const draw = (value: unknown): React.ReactNode =>
    value !== undefined && props.draw?.(value);
  return (
    <>
      <div className="jp-nbscribe-compare-name">
        <code>{key}</code>
        {isText && (
          <>
            : {old === null ? none : <del>{shortened(old)}</del>} →{' '}
            {now === null ? none : <ins>{shortened(now)}</ins>}
          </>
        )}
      </div>
      {!isText && <Pair before={draw(before)} after={draw(after)} />}
    </>
  );
}

function describe(
  { earlier, current, changes, moved }: IRow,
  trans: TranslationBundle
): string {
  if (!current) {
    return trans.__('Removed cell %1', earlier!.index + 1);
  }
  if (!earlier) {
    return trans.__('Added cell %1', current.index + 1);
  }
  const words = {
    type: trans.__(
      '%1 became %2',
      earlier.cell.cell_type,
      current.cell.cell_type
    ),
    source: trans.__('edited'),
    outputs: trans.__('outputs changed'),
    attachments:
      changedValues(earlier.cell, current.cell).length > 0
        ? trans.__('values changed')
        : trans.__('attachments changed'),
    metadata: trans.__('metadata changed')
  };
  const facts = [
    ...(moved ? [trans.__('moved from %1', earlier.index + 1)] : []),
    ...changes.map(aspect => words[aspect])
  ];
  return facts.length > 0
    ? trans.__('Cell %1: %2', current.index + 1, facts.join(', '))
    : trans.__('Cell %1', current.index + 1);
}
