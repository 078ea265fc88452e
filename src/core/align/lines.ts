import { diffArrays } from 'diff';
import { isJsonObject } from '../json';
import { plainText, readValue } from '../expressions/storedvalue';
import type { ICell } from '../notebook/value';

/** A cell with more changed lines shows as replaced whole. */
const MAX_LINE_EDITS = 1000;
/** Unchanged lines shown on each side of a change. */
const CONTEXT = 3;

export type Line =
  | { readonly kind: 'same' | 'added' | 'removed'; readonly text: string }
  | { readonly kind: 'skipped'; readonly count: number };

/** The lines of two texts, marked, with long unchanged stretches left out. */
export function compareLines(earlier: string, current: string): Line[] {
  const [before, after] = [earlier, current].map(text =>
    text ? text.split('\n') : []
  );
  const changes = diffArrays(before, after, {
    maxEditLength: MAX_LINE_EDITS
  }) ?? [
    { value: before, removed: true, added: false },
    { value: after, removed: false, added: true }
  ];
  return changes.flatMap(({ value, added, removed }, index): Line[] => {
    const kind = added ? 'added' : removed ? 'removed' : 'same';
    const lines = value.map((text): Line => ({ kind, text }));
    const head = index > 0 || changes.length === 1 ? CONTEXT : 0;
    const tail = index < changes.length - 1 ? CONTEXT : 0;
    const count = lines.length - head - tail;
    return kind === 'same' && count > 1
      ? lines.toSpliced(head, count, { kind: 'skipped', count })
      : lines;
  });
}

/** A line for each stored value whose text differs between two versions of a cell. */
export function compareValues(earlier: ICell, current: ICell): Line[] {
  const [before, after] = [earlier, current].map(valueLines);
  return [...new Set([...before.keys(), ...after.keys()])]
    .filter(key => before.get(key) !== after.get(key))
    .flatMap((key): Line[] => [
      { kind: 'removed', text: before.get(key) ?? '' },
      { kind: 'added', text: after.get(key) ?? '' }
    ])
    .filter(line => 'text' in line && line.text);
}

function valueLines({ attachments }: ICell): Map<string, string> {
  const lines = new Map<string, string>();
  for (const [key, attachment] of Object.entries(
    isJsonObject(attachments) ? attachments : {}
  )) {
    const value = readValue(attachment);
    if (value && 'displays' in value) {
      lines.set(key, `${key} ${plainText(value.displays[0])}`);
    }
  }
  return lines;
}
