// The bodies of the dialogs.
import type { TranslationBundle } from '@jupyterlab/translation';
import type { Widget } from '@lumino/widgets';
import * as React from 'react';
import { scrollingBody } from '../host/dialogbody';

/** One expression that an import rewrites; `cell` is an index. */
export interface IChange {
  cell: number;
  before: string;
  after: string;
  has_value: boolean;
}

export function problemList(
  summary: string,
  problems: readonly string[],
  advice?: string
): Widget {
  return scrollingBody(listOf(summary, problems, advice));
}

function listOf(
  summary: string,
  problems: readonly string[],
  advice?: string
): React.ReactElement {
  return (
    <div className="jp-nbscribe-report">
      {advice && <p>{advice}</p>}
      <p>{summary}</p>
      <ul>
        {problems.map((problem, index) => (
          <li key={index}>{problem}</li>
        ))}
      </ul>
    </div>
  );
}

export function changeList(
  changes: readonly IChange[],
  problems: readonly string[],
  isDoubtful: boolean,
  trans: TranslationBundle
): Widget {
  return scrollingBody(
    <div className="jp-nbscribe-report">
      {isDoubtful && (
        <p className="jp-mod-warning">
          {trans.__(
            'Nothing in this notebook shows that its {{ … }} are expressions. They may be examples from a template.'
          )}
        </p>
      )}
      <p>
        {trans.__(
          'Converted expressions run only once you trust them. To go back, use Undo Cell Operation.'
        )}
      </p>
      <table>
        <thead>
          <tr>
            <th>{trans.__('Cell')}</th>
            <th>{trans.__('Before')}</th>
            <th>{trans.__('After')}</th>
            <th>{trans.__('Value')}</th>
          </tr>
        </thead>
        <tbody>
          {changes.map(({ cell, before, after, has_value }, index) => (
            <tr key={index}>
              <td>{cell + 1}</td>
              <td>
                <code>{before}</code>
              </td>
              <td>
                <code>{after}</code>
              </td>
              <td>{has_value ? trans.__('Kept') : trans.__('None')}</td>
            </tr>
          ))}
        </tbody>
      </table>
      {problems.length > 0 && listOf(trans.__('Not converted:'), problems)}
    </div>
  );
}
