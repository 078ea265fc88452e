import { SidePanel, type LabIcon } from '@jupyterlab/ui-components';
import { Panel } from '@lumino/widgets';
import * as React from 'react';

/** JupyterLab's side panel, as one column in place of its sections that fold. */
export class ColumnPanel extends SidePanel {
  constructor(id: string, icon: LabIcon, caption: string) {
    super({ content: new Panel() });
    this.id = id;
    this.title.icon = icon;
    this.title.caption = caption;
    this.addClass('jp-nbscribe-sidePanel');
    this.addClass(`jp-${id}`);
    this.content.node.setAttribute('aria-label', caption);
  }
}

/** What a side panel says when it has nothing to list, a paragraph a line. */
export function emptyState(...lines: string[]): React.ReactElement {
  return (
    <div className="jp-nbscribe-sidePanel-empty">
      {lines.map(line => (
        <p key={line}>{line}</p>
      ))}
    </div>
  );
}
