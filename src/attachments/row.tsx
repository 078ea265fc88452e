import type { TranslationBundle } from '@jupyterlab/translation';
import {
  Button,
  codeIcon,
  copyIcon,
  deleteIcon,
  downloadIcon,
  editIcon,
  fileIcon,
  spreadsheetIcon,
  type LabIcon
} from '@jupyterlab/ui-components';
import * as React from 'react';
import { formatSize } from '../host/format';
import { LARGE_SIZE } from './files';
import type { ItemActions } from './itemactions';
import type { IItem } from './items';

interface IProps {
  item: IItem;
  actions: ItemActions;
  showCell: boolean;
  trans: TranslationBundle;
}

const ICONS = { file: fileIcon, value: codeIcon, data: spreadsheetIcon };

export function Row(props: IProps): React.ReactElement {
  const { item, actions, showCell, trans } = props;
  const { kind, name, file, size, text, cell, cellIndex } = item;
  const place = [
    kind === 'value' && trans.__('Stored value'),
    kind === 'data' && trans.__('Embedded data'),
    showCell && cell && trans.__('Cell %1', cellIndex + 1)
  ].filter(Boolean);
  const type = file?.mimeType ?? trans.__('Damaged');
  const button = (
    action: 'rename' | 'download' | 'copy' | 'remove',
    icon: LabIcon,
    title: string,
    enabled: boolean
  ): React.ReactElement => (
    <Button
      minimal
      small
      title={title}
      aria-label={title}
      disabled={!enabled}
      onClick={() => actions[action](item).catch(console.error)}
    >
      <icon.react tag="span" elementPosition="center" />
    </Button>
  );
  const canChange = actions.canChange(item);

  return (
    <li className="jp-nbscribe-attachment" data-kind={kind} aria-label={name}>
      <Thumbnail item={item} />
      <button
        className="jp-nbscribe-attachment-name"
        title={name}
        onClick={() => actions.reveal(item).catch(console.error)}
      >
        {name}
      </button>
      {text && size <= LARGE_SIZE ? (
        <span
          className="jp-nbscribe-attachment-details jp-mod-value"
          title={text}
        >
          {text}
        </span>
      ) : (
        <span className="jp-nbscribe-attachment-details" title={type}>
          <span className={size > LARGE_SIZE ? 'jp-mod-large' : undefined}>
            {formatSize(size)}
          </span>
          {` · ${type}`}
        </span>
      )}
      <span className="jp-nbscribe-attachment-place">{place.join(' · ')}</span>
      <span className="jp-nbscribe-attachment-actions">
        {kind === 'file' &&
          button('rename', editIcon, trans.__('Rename'), canChange)}
        {kind === 'file' &&
          button(
            'copy',
            copyIcon,
            trans.__('Copy to Another Cell'),
            !actions.isReadOnly
          )}
        {button('download', downloadIcon, trans.__('Download'), !!file)}
        {button('remove', deleteIcon, trans.__('Delete'), canChange)}
      </span>
      {item.isUnlinked && (
        <span className="jp-nbscribe-attachment-note">
          {trans.__('Not used in its cell, so saving drops it.')}
        </span>
      )}
    </li>
  );
}

function Thumbnail({ item }: { item: IItem }): React.ReactElement {
  const { file, kind } = item;
  // An SVG in an image element runs no script and loads nothing.
  const url = React.useMemo(() => {
    if (!file || !/^image\/[\w.+-]+$/.test(file.mimeType)) {
      return null;
    }
    const { type, content } = file.entry;
    return type === 'bytes'
      ? `data:${file.mimeType};base64,${content}`
      : `data:${file.mimeType};charset=utf-8,${content.replace(/[%#\n]/g, encodeURIComponent)}`;
  }, [file]);
  const [failed, setFailed] = React.useState<string | null>(null);
  const icon = ICONS[kind];
  return (
    <span className="jp-nbscribe-attachment-thumbnail">
      {url && url !== failed ? (
        <img src={url} alt="" decoding="async" onError={() => setFailed(url)} />
      ) : (
        <icon.react tag="span" elementPosition="center" />
      )}
    </span>
  );
}
