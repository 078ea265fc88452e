// Two texts side by side. @codemirror/merge would take two editors for each changed cell, of
// which there can be hundreds, and would mark other words than `nbscribe diff` does.
import * as React from 'react';
import { compareText, type MarkedLine } from '../../core/align/text';
import { Fold, Pair, Some } from './parts';
import { useServices } from './services';

const MAX_BLOCKS = 200;
const MAX_LINES = 1000;
/** Of a longer run of words, such as an image in base64, only the ends are shown. */
const MAX_LENGTH = 5000;

export function TextChanges({
  before,
  after
}: {
  before: string;
  after: string;
}): React.ReactElement {
  const { trans } = useServices();
  const blocks = React.useMemo(
    () => compareText(before, after),
    [before, after]
  );
  return (
    <Some items={blocks} limit={MAX_BLOCKS}>
      {some =>
        some.map((block, key) => {
          if (block.kind === 'changed') {
            return (
              <Pair
                key={key}
                isChanged
                before={lines(block.removed, 'del')}
                after={lines(block.added, 'ins')}
              />
            );
          }
          const same = (): React.ReactNode => {
            const text = lines(
              block.lines.map(text => [{ text, isChanged: false }]),
              'ins'
            );
            return <Pair key={key} before={text} after={text} />;
          };
          return block.kind === 'same' ? (
            same()
          ) : (
            <Fold
              key={key}
              label={trans._n(
                '%1 unchanged line',
                '%1 unchanged lines',
                block.lines.length
              )}
            >
              {same}
            </Fold>
          );
        })
      }
    </Some>
  );
}

function lines(
  all: readonly MarkedLine[],
  Mark: 'del' | 'ins'
): React.ReactNode {
  return (
    all.length > 0 && (
      <Some items={all} limit={MAX_LINES}>
        {some =>
          some.map((line, key) => (
            <div key={key} className="jp-nbscribe-compare-line">
              {line.map(({ text, isChanged }, key) =>
                isChanged ? (
                  <Mark key={key}>{shortened(text)}</Mark>
                ) : (
                  shortened(text)
                )
              )}
            </div>
          ))
        }
      </Some>
    )
  );
}

export function shortened(text: string): string {
  return text.length > MAX_LENGTH
    ? `${text.slice(0, MAX_LENGTH / 2)} … ${text.slice(-MAX_LENGTH / 2)}`
    : text;
}
