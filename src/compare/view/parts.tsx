// The pieces that a comparison is laid out with.
import * as React from 'react';
import { useServices } from './services';

/** One thing in both versions, side by side. */
export function Pair(props: {
  before?: React.ReactNode;
  after?: React.ReactNode;
  isChanged?: boolean;
}): React.ReactElement {
  const { trans } = useServices();
  const side = (
    content: React.ReactNode,
    kind: string,
    label: string
  ): React.ReactNode => (
    <div
      {...(props.isChanged && content
        ? { 'data-kind': kind, role: 'group', 'aria-label': label }
        : {})}
    >
      {content}
    </div>
  );
  return (
    <div className="jp-nbscribe-compare-pair">
      {side(props.before, 'removed', trans.__('Left'))}
      {side(props.after, 'added', trans.__('Right'))}
    </div>
  );
}

/** Something that is drawn only once the user asks for it. */
export function Fold(props: {
  label: string;
  children: () => React.ReactNode;
}): React.ReactElement {
  const [isOpen, setOpen] = React.useState(false);
  return (
    <>
      <button
        className="jp-nbscribe-compare-fold"
        aria-expanded={isOpen}
        onClick={() => setOpen(!isOpen)}
      >
        {props.label}
      </button>
      {isOpen && props.children()}
    </>
  );
}

/** The first `limit` items, and the others behind a fold, so that no size hangs the page. */
export function Some<T>(props: {
  items: readonly T[];
  limit: number;
  children: (items: readonly T[]) => React.ReactNode;
}): React.ReactElement {
  const { trans } = useServices();
  const { items, limit, children } = props;
  return (
    <>
      {children(items.slice(0, limit))}
      {items.length > limit && (
        <Fold label={trans.__('%1 more', items.length - limit)}>
          {() => <Some {...props} items={items.slice(limit)} />}
        </Fold>
      )}
    </>
  );
}
