// How much a version differs from the current notebook. The details need a tab of their own.
import type { TranslationBundle } from '@jupyterlab/translation';
import { Button } from '@jupyterlab/ui-components';
import * as React from 'react';
import { isUnchanged } from '../../core/align/compare';
import { Note } from './list';
import type { IDifferences } from './model';

interface IProps {
  differences: IDifferences;
  trans: TranslationBundle;
  onCompare?: () => void;
}

export function Changes({
  differences,
  trans,
  onCompare
}: IProps): React.ReactElement {
  const rows = differences.rows.filter(row => !isUnchanged(row));
  const added = rows.filter(row => !row.earlier).length;
  const removed = rows.filter(row => !row.current).length;
  const changed = rows.length - added - removed;
  const facts = [
    changed && trans._n('%1 cell changed', '%1 cells changed', changed),
    added && trans._n('%1 cell added', '%1 cells added', added),
    removed && trans._n('%1 cell removed', '%1 cells removed', removed),
    differences.hasOtherMetadata && trans.__('notebook metadata changed')
  ].filter(Boolean);
  if (facts.length === 0) {
    return <Note>{trans.__('The same as the current notebook.')}</Note>;
  }
  return (
    <>
      <Note>{trans.__('Since this version: %1.', facts.join(', '))}</Note>
      {onCompare && (
        <Button
          className="jp-mod-styled jp-nbscribe-history-compare"
          onClick={onCompare}
        >
          {trans.__('Compare Side by Side')}
        </Button>
      )}
    </>
  );
}
