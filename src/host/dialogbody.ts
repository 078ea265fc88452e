import { ReactWidget } from '@jupyterlab/ui-components';
import type { Widget } from '@lumino/widgets';
import type * as React from 'react';

/**
 * The body of a dialog that may be too long to fit, and so must scroll by keyboard. A dialog
 * looks for its first stop of Tab before React has drawn anything, so it is the widget's node.
 */
export function scrollingBody(content: React.ReactElement): Widget {
  const body = ReactWidget.create(content);
  body.addClass('jp-nbscribe-dialogBody');
  body.node.tabIndex = 0;
  return body;
}
