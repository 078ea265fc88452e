import fs from 'node:fs';
import { CHUNK_SIZE, type IBytes } from '../../core/jsonstream/bytes';
import { VALUE_MIME } from '../../core/expressions/storedvalue';
import { ConflictError } from '../../core/notebook/read';
import { openFile, using } from '../io/input';
import { withBlobs } from './blobs';
import type { Git } from './git';
import { isSameText } from './hashes';

// As keys, these cannot occur inside a string, where their quotes would be escaped.
const SIGNS_OF_OUTPUT = [
  '"output_type"',
  '"application/vnd.jupyter.widget-state+json"',
  '"Synapse.DataFrame"',
  `"${VALUE_MIME}"`
];

/**
 * Whether a file that cannot be cleaned may go through as it is. Refusing it stops `git diff`
 * and `git merge --abort` too, so it passes unless it could bring new outputs with it.
 */
export function mayPassUncleaned(
  git: Git,
  file: string,
  content: IBytes,
  error: Error
): boolean {
  const isConflict = error instanceof ConflictError;
  if (isConflict && !showsOutputs(content)) {
    return true;
  }
  const hasSideWithOutputs = (): boolean =>
    withBlobs(git, [`:2:${file}`, `:3:${file}`], sides =>
      sides.some(side => side && showsOutputs(side.read()))
    );
  return isStaged(git, file, content) || (isConflict && hasSideWithOutputs());
}

/**
 * Whether this is the text form of a notebook, which `git blame` sends through the filter after
 * `textconv` has made it. A file that really holds such text is no notebook, and is refused.
 */
export function isForBlame(file: string, content: IBytes): boolean {
  const isTextForm = (bytes: IBytes): boolean =>
    Buffer.from(bytes.slice(0, Math.min(bytes.size, 3))).toString() === '%% ';
  return (
    isTextForm(content) &&
    !(
      fs.existsSync(file) &&
      using(openFile(file), ({ bytes }) => isTextForm(bytes))
    )
  );
}

/** Whether the index has this content for the file, whatever git does to line endings. */
function isStaged(git: Git, file: string, content: IBytes): boolean {
  return withBlobs(
    git,
    [`:0:${file}`],
    ([staged]) => staged !== null && isSameText(staged.read(), content)
  );
}

function showsOutputs(bytes: IBytes): boolean {
  return includesAny(bytes, SIGNS_OF_OUTPUT);
}

export function includesAny(bytes: IBytes, signs: readonly string[]): boolean {
  const overlap = Math.max(...signs.map(sign => sign.length));
  for (let start = 0; start < bytes.size; start += CHUNK_SIZE) {
    const end = Math.min(bytes.size, start + CHUNK_SIZE + overlap);
    const chunk = Buffer.from(bytes.slice(start, end));
    if (signs.some(sign => chunk.includes(sign))) {
      return true;
    }
  }
  return false;
}
