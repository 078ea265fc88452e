import { createHash } from 'node:crypto';
import type { IBytes } from '../../core/jsonstream/bytes';
import { copy } from '../io/output';

/** The id that git gives these bytes, in a SHA-1 repository. */
export function blobId(bytes: IBytes): string {
  const hash = createHash('sha1').update(`blob ${bytes.size}\0`);
  copy(bytes, chunk => hash.update(chunk));
  return hash.digest('hex');
}

export function pathId(file: string): string {
  return createHash('sha1').update(file).digest('hex');
}

export function areEqual(a: IBytes, b: IBytes): boolean {
  return a.size === b.size && blobId(a) === blobId(b);
}
