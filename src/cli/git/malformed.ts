import { CHUNK_SIZE, type IBytes } from '../../core/jsonstream/bytes';
import { VALUE_MIME } from '../../core/expressions/storedvalue';
import { ConflictError } from '../../core/notebook/read';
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

/** Whether the index has this content for the file, whatever git does to line endings. */
function isStaged(git: Git, file: string, content: IBytes): boolean {
  return withBlobs(
    git,
    [`:0:${file}`],
    ([staged]) => staged !== null && isSameText(staged.read(), content)
  );
}

function showsOutputs(bytes: IBytes): boolean {
  const overlap = Math.max(...SIGNS_OF_OUTPUT.map(sign => sign.length));
  for (let start = 0; start < bytes.size; start += CHUNK_SIZE) {
    const end = Math.min(bytes.size, start + CHUNK_SIZE + overlap);
    const chunk = Buffer.from(bytes.slice(start, end));
    if (SIGNS_OF_OUTPUT.some(sign => chunk.includes(sign))) {
      return true;
    }
  }
  return false;
}
