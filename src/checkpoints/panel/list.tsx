import type { TranslationBundle } from '@jupyterlab/translation';
import * as React from 'react';
import { emptyState } from '../../host/sidepanel';
import { formatSize, formatTime } from '../../host/format';
import { titleOf, type IVersion } from '../versions';
import type { HistoryModel } from './model';

interface IProps {
  model: HistoryModel;
  trans: TranslationBundle;
}

export function Note(props: React.PropsWithChildren): React.ReactElement {
  return <p className="jp-nbscribe-history-note">{props.children}</p>;
}

/** The versions by day, and what keeps the list from being whole. */
export function VersionList({ model, trans }: IProps): React.ReactElement {
  const { history, versions, listError, selected } = model;
  if (!history) {
    return emptyState(trans.__('Open a notebook to see its history.'));
  }
  const onKeyDown = (event: React.KeyboardEvent): void => {
    const all = versions ?? [];
    const at = all.indexOf(selected!);
    const next = {
      ArrowDown: all[at + 1],
      ArrowUp: all[at - 1],
      Home: all[0],
      End: all.at(-1)
    }[event.key];
    if (next) {
      event.preventDefault();
      void model.select(next.id);
    }
  };
  const day = ({ time }: IVersion): string =>
    formatTime(time, { dateStyle: 'full' });
  return (
    <>
      {!history.hasStore && (
        <Note>
          {trans.__(
            "This server does not keep nbscribe's history. The checkpoints that it has can be restored, but not shown or named."
          )}
        </Note>
      )}
      {listError && (
        <Note>{trans.__('The history cannot be read: %1', listError)}</Note>
      )}
      {versions?.length === 0 &&
        emptyState(trans.__('No versions yet. Saving makes one.'))}
      <div
        role="listbox"
        tabIndex={0}
        aria-label={trans.__('Versions')}
        aria-activedescendant={selected ? optionId(selected) : undefined}
        onKeyDown={onKeyDown}
      >
        {versions?.map((version, index) => (
          <React.Fragment key={version.id}>
            {(index === 0 || day(versions[index - 1]) !== day(version)) && (
              <div role="presentation" className="jp-nbscribe-history-day">
                {day(version)}
              </div>
            )}
            <Version {...{ model, trans, version }} />
          </React.Fragment>
        ))}
      </div>
    </>
  );
}

function Version(props: IProps & { version: IVersion }): React.ReactElement {
  const { model, trans, version } = props;
  const isSelected = version === model.selected;
  const node = React.useRef<HTMLDivElement>(null);
  React.useEffect(() => {
    if (isSelected) {
      node.current?.scrollIntoView({ block: 'nearest' });
    }
  }, [isSelected]);
  const title = titleOf(version, trans);
  const details = [
    title,
    formatTime(version.time, { timeStyle: 'medium' }),
    version.size && formatSize(version.size + (version.results ?? 0))
  ];
  return (
    <div
      ref={node}
      id={optionId(version)}
      role="option"
      aria-selected={isSelected}
      className="jp-nbscribe-history-version"
      data-kind={
        version.problem ? 'damaged' : version.name ? 'named' : version.kind
      }
      title={details.filter(Boolean).join(' · ')}
      onClick={() => void model.select(version.id)}
    >
      <span className="jp-nbscribe-history-title">{title}</span>
      <time dateTime={version.time}>
        {formatTime(version.time, { timeStyle: 'short' })}
      </time>
    </div>
  );
}

function optionId({ id }: IVersion): string {
  return `nbscribe-version-${id}`;
}
