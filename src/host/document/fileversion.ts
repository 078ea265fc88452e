import type { Contents } from '@jupyterlab/services';
import type { JsonObject } from '../../core/json';

/** What the server tells of a file without reading it. Any write changes it. */
export function stampOf({
  last_modified,
  created,
  size
}: Contents.IModel): string {
  return `${last_modified} ${created} ${size}`;
}

/** A version of a notebook's file that was read or written. Its content is never changed. */
export class FileVersion {
  /**
   * @param stored The notebook on disk.
   * @param shown The same with all that scrubbing leaves out, as the screen has it.
   */
  constructor(
    about: Contents.IModel,
    readonly stored: JsonObject,
    readonly shown: JsonObject
  ) {
    this._about = { ...about, content: null };
  }

  /** The server's description of the file, without content. */
  get about(): Contents.IModel {
    return this._about;
  }

  showing(shown: JsonObject): FileVersion {
    return new FileVersion(this._about, this.stored, shown);
  }

  /** Whether `disk` has not even been touched since. */
  hasStampOf(disk: Contents.IModel): boolean {
    return stampOf(disk) === stampOf(this._about);
  }

  /** Whether `disk`, fetched with its hash, is this version. If so, its stamp is the new one. */
  recognize(disk: Contents.IModel): boolean {
    const { hash, size } = this._about;
    // A write's answer may have no hash, and what is hashed next may be another program's write.
    const isSame =
      hash && disk.hash
        ? hash === disk.hash && size === disk.size
        : this.hasStampOf(disk);
    if (isSame) {
      this._about = { ...disk, content: null };
    }
    return isSame;
  }

  private _about: Contents.IModel;
}
