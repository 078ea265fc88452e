import fs from 'node:fs';
import path from 'node:path';
import { chunksOf, type IBytes } from '../../core/jsonstream/bytes';
import { attempt, Exit, Failure, systemCode, toFailure } from '../failure';
import { STDOUT, writeAll } from './descriptors';

export type Emit = (data: string | Uint8Array) => void;

export const toStandardOutput: Emit = data => {
  try {
    writeAll(STDOUT, data);
  } catch (error) {
    // A reader that has had enough needs no message.
    if (systemCode(error) === 'EPIPE') {
      process.exit(Exit.io);
    }
    throw toFailure(error, 'standard output');
  }
};

export function copy(bytes: IBytes, emit: (chunk: Uint8Array) => void): void {
  for (const chunk of chunksOf(bytes)) {
    emit(chunk);
  }
}

export function temporaryName(): string {
  return `.nbscribe-${Math.random().toString(36).slice(2)}.tmp`;
}

export interface IReplaceOptions {
  /** The file as it was read. Its mode and owner are kept, and a later change to it is too. */
  readonly original?: fs.Stats;
  /** The mode of a file that has no original. */
  readonly mode?: number;
  /** Called before the rename, which Windows refuses while the original is open. */
  readonly release?: () => void;
}

/** Write a file, or the target of a link, so that any failure leaves the old one whole. */
export function replaceFile(
  file: string,
  { original, mode = 0o666, release }: IReplaceOptions,
  produce: (emit: Emit) => void
): void {
  const creating = <T>(action: () => T): T =>
    attempt(file, Exit.cannotCreate, action);
  const target = original ? creating(() => fs.realpathSync.native(file)) : file;
  // Renaming asks only the folder's permission.
  if (original && !isWritable(target, original)) {
    throw new Failure(Exit.cannotCreate, `${file}: is read-only`);
  }
  const temporary = path.join(path.dirname(target), temporaryName());
  const fd = creating(() =>
    fs.openSync(temporary, 'wx', original ? 0o600 : mode)
  );
  try {
    try {
      produce(data => writeAll(fd, data));
      if (original) {
        inherit(fd, original);
        fs.fsyncSync(fd);
      }
    } finally {
      fs.closeSync(fd);
    }
    release?.();
    if (original && !isSameFile(original, fs.statSync(target))) {
      throw new Failure(Exit.io, `${file}: changed meanwhile, so it was left`);
    }
    creating(() => fs.renameSync(temporary, target));
  } catch (error) {
    fs.rmSync(temporary, { force: true });
    throw error;
  }
}

function isWritable(file: string, { mode }: fs.Stats): boolean {
  try {
    fs.accessSync(file, fs.constants.W_OK);
    return (mode & 0o222) !== 0;
  } catch {
    return false;
  }
}

function inherit(fd: number, { uid, gid, mode }: fs.Stats): void {
  // Only root may give a file away; others can still keep its group.
  for (const owner of [uid, -1]) {
    try {
      fs.fchownSync(fd, owner, gid);
      break;
    } catch {
      continue;
    }
  }
  fs.fchmodSync(fd, mode & 0o7777);
}

function isSameFile(a: fs.Stats, b: fs.Stats): boolean {
  return a.size === b.size && a.mtimeMs === b.mtimeMs;
}
