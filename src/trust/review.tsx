import { Dialog, showDialog } from '@jupyterlab/apputils';
import type { TranslationBundle } from '@jupyterlab/translation';
import * as React from 'react';
import { valueText } from '../core/align/changes';
import { plainText, readValue } from '../core/expressions/storedvalue';
import { scrollingBody } from '../host/dialogbody';
import {
  heldOutputs,
  isAllTrusted,
  needsTrust,
  type IHeld,
  type IHeldBack
} from './notebooktrust';

const MAX_PREVIEW_LENGTH = 120;

// Characters that could hide code or reorder it on screen, and long runs of blanks.
const INVISIBLE = /[\p{Cf}\p{Co}]|\s{8,}/gu;

interface IProps {
  heldBack: IHeldBack;
  /** Whether trust outlasts the page. */
  isLasting: boolean;
  trans: TranslationBundle;
}

/** Show what is held back. Resolves to what the user chose to do about it. */
export async function showReview(
  props: IProps
): Promise<'trust' | 'revoke' | null> {
  const { heldBack, trans } = props;
  const trusted = isAllTrusted(heldBack);
  const { button } = await showDialog({
    title: trusted
      ? trans.__('This notebook is trusted')
      : trans.__('Trust this notebook?'),
    body: scrollingBody(<Review {...props} />),
    buttons: [
      Dialog.cancelButton({
        label: trusted ? trans.__('Close') : trans.__('Cancel')
      }),
      Dialog.warnButton({
        label: trusted ? trans.__('Revoke Trust') : trans.__('Trust')
      })
    ],
    // A stray Enter must not grant trust.
    defaultButton: 0
  });
  if (!button.accept) {
    return null;
  }
  return trusted ? 'revoke' : 'trust';
}

function Review({ heldBack, isLasting, trans }: IProps): React.ReactElement {
  const { expressions, values, codeCells } = heldBack;
  return (
    <div className="jp-nbscribe-review">
      <p>
        {isAllTrusted(heldBack)
          ? trans.__(
              'Its expressions run with their cells, and its values and outputs are shown in full.'
            )
          : !needsTrust(heldBack)
            ? trans.__(
                'Nothing in it is held back: it has no blocked expressions, and no outputs other than plain text.'
              )
            : trans.__(
                'Trusting runs no cell now. Expressions will run with their cells, and stored values and outputs may run scripts in this page.'
              )}
      </p>
      <Section
        title={trans.__('Blocked expressions')}
        rows={expressions}
        trans={trans}
      >
        {({ text }) => <code>{reveal(text)}</code>}
      </Section>
      <Section
        title={trans.__('Stored values held back')}
        rows={values}
        trans={trans}
      >
        {({ text, attachment }) => (
          <>
            <code>{reveal(text)}</code>
            <div className="jp-nbscribe-review-value">
              {describeStored(attachment, trans)}
            </div>
          </>
        )}
      </Section>
      <Section
        title={trans.__('Outputs held back')}
        rows={heldOutputs(heldBack)}
        trans={trans}
      >
        {types => types.join(', ')}
      </Section>
      {codeCells.length > 0 && (
        <p>
          {trans._n(
            'JupyterLab does not trust %1 code cell.',
            'JupyterLab does not trust %1 code cells.',
            codeCells.length
          )}
        </p>
      )}
      {!isLasting && (
        <p className="jp-nbscribe-review-warning">
          {trans.__(
            'The nbscribe server extension is not available for this notebook, so approval lasts only until the notebook or this page is closed.'
          )}
        </p>
      )}
    </div>
  );
}

function Section<T>(props: {
  title: string;
  rows: readonly IHeld<T>[];
  trans: TranslationBundle;
  children: (item: T) => React.ReactNode;
}): React.ReactElement | null {
  const { title, rows, trans, children } = props;
  return rows.length === 0 ? null : (
    <table>
      <caption>{`${title} (${rows.length})`}</caption>
      <tbody>
        {rows.map(({ index, item }, key) => (
          <tr key={key}>
            <th scope="row">{trans.__('Cell %1', index + 1)}</th>
            <td>{children(item)}</td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}

function reveal(code: string): string {
  return code.replace(INVISIBLE, run =>
    /^\s{8}/.test(run)
      ? ' … '
      : `⟨U+${run.codePointAt(0)?.toString(16).toUpperCase()}⟩`
  );
}

function describeStored(attachment: unknown, trans: TranslationBundle): string {
  const value = readValue(attachment);
  const displays = value && 'displays' in value ? value.displays : [];
  const rich = displays
    .flatMap(({ data }) => Object.keys(data))
    .filter(type => type !== 'text/plain');
  const text = valueText(attachment) ?? displays.map(plainText).join(' ');
  const description =
    rich.length > 0
      ? trans.__('Stored as %1', rich.join(', '))
      : trans.__('Value: %1', text);
  return description.slice(0, MAX_PREVIEW_LENGTH);
}
