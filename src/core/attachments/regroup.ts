// Which attachments go where when cells are split or merged.
import { isSameJson, type JsonObject } from '../json';
import { isStoredValue } from '../expressions/storedvalue';
import { findLinks, type ITextEdit } from './links';
import { freeKey } from './names';

export interface ICellContent {
  readonly source: string;
  readonly attachments: Readonly<JsonObject>;
}

/** What one of the new cells needs so that each link leads where it did. */
export interface IShare {
  readonly files: Map<string, unknown>;
  /** Renames links whose key two merged cells used for different files. */
  readonly edits: ITextEdit[];
}

/** Share out the files of `before` among `sources`, the same text but for white space. */
export function shareOut(
  before: readonly ICellContent[],
  sources: readonly string[]
): IShare[] {
  const files = before.flatMap(({ attachments }) =>
    Object.entries(attachments).filter(([, file]) => !isStoredValue(file))
  );
  const keys = files.map(([key]) => key);
  let total = 0;
  const ends = before.map(({ source }) => (total += inkOf(source)));
  let ink = 0;

  return sources.map(source => {
    const share: IShare = { files: new Map(), edits: [] };
    let counted = 0;
    for (const { key, start, end } of findLinks(source, keys)) {
      ink += inkOf(source.slice(counted, start));
      counted = start;
      const { attachments } = before[ends.findIndex(end => ink < end)];
      if (!Object.hasOwn(attachments, key)) {
        continue;
      }
      const file = attachments[key];
      const free = freeKey(key, other =>
        share.files.has(other)
          ? !isSameJson(share.files.get(other), file)
          : other !== key && (keys.includes(other) || source.includes(other))
      );
      share.files.set(free, file);
      if (free !== key) {
        share.edits.push({ start, end, text: free });
      }
    }
    ink += inkOf(source.slice(counted));
    // Files that no link names stay for as long as JupyterLab would keep them.
    for (const [key, file] of files) {
      if (
        !share.files.has(key) &&
        (sources.length === 1 || source.includes(key))
      ) {
        share.files.set(key, file);
      }
    }
    return share;
  });
}

function inkOf(text: string): number {
  return text.replace(/\s+/g, '').length;
}
