import * as React from 'react';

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
