// The requests that git was asked to make again later, when it sends no content.
import { writeAll } from '../io/descriptors';
import { fileBytes, scratchFile } from '../io/input';
import { copy } from '../io/output';
import type { IRequest } from './protocol';

export class Delayed {
  private readonly _requests = new Map<string, () => IRequest>();
  private readonly _unreleased: string[] = [];
  private _scratch?: number;
  private _end = 0;

  /** @returns False if there is no room for it, so that it must be answered now. */
  add({ content, ...request }: IRequest): boolean {
    try {
      const fd = (this._scratch ??= scratchFile().fd);
      const [start, size] = [this._end, content.size];
      copy(content, chunk => {
        writeAll(fd, chunk, this._end);
        this._end += chunk.length;
      });
      this._requests.set(request.file, () => ({
        ...request,
        content: fileBytes(fd, size, start)
      }));
      this._unreleased.push(request.file);
      return true;
    } catch {
      return false;
    }
  }

  /** The files that git may now ask for again. Each is named once. */
  release(): string[] {
    return this._unreleased.splice(0);
  }

  /** The request as git first made it, if this file has been released. */
  take(file: string): IRequest | undefined {
    const request = this._unreleased.length === 0 && this._requests.get(file);
    return request && this._requests.delete(file) ? request() : undefined;
  }
}
