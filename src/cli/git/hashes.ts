import { createHash } from 'node:crypto';
import type { IBytes } from '../../core/jsonstream/bytes';
import { spool, using, type IInput } from '../io/input';
import { copy } from '../io/output';

export type Ending = '\n' | '\r\n';

/** The id that git gives these bytes: in a SHA-1 repository, or in one with ids `like` this. */
export function blobId(bytes: IBytes, like = ''): string {
  const hash = createHash(like.length === 64 ? 'sha256' : 'sha1');
  hash.update(`blob ${bytes.size}\0`);
  copy(bytes, chunk => hash.update(chunk));
  return hash.digest('hex');
}

/** The `blobId` of a text with these line endings. Git may convert them around the filter. */
export function textId(
  bytes: IBytes,
  ending: Ending = '\n',
  like = ''
): string {
  let isConverted = ending === '\n';
  copy(bytes, chunk => (isConverted &&= !asBuffer(chunk).includes('\r')));
  return isConverted
    ? blobId(bytes, like)
    : using(withEnding(bytes, ending), text => blobId(text.bytes, like));
}

/** The ids under which the store may have a clean notebook. */
export function storeIds(bytes: IBytes): string[] {
  return [textId(bytes), textId(bytes, '\r\n')];
}

export function pathId(file: string): string {
  return createHash('sha1').update(file).digest('hex');
}

export function areEqual(a: IBytes, b: IBytes): boolean {
  return a.size === b.size && blobId(a) === blobId(b);
}

export function isSameText(a: IBytes, b: IBytes): boolean {
  return textId(a) === textId(b);
}

/** JSON has no other carriage returns than those that end its lines. */
export function withEnding(bytes: IBytes, ending: Ending): IInput {
  return spool(emit =>
    copy(bytes, chunk => {
      const text = asBuffer(chunk).toString('latin1').replaceAll('\r', '');
      emit(Buffer.from(text.replaceAll('\n', ending), 'latin1'));
    })
  );
}

function asBuffer({ buffer, byteOffset, length }: Uint8Array): Buffer {
  return Buffer.from(buffer, byteOffset, length);
}
