// What the filter keeps inside the git folder; docs/git.md describes the format.
import fs from 'node:fs';
import path from 'node:path';
import type { JsonObject } from '../../core/json';
import type { IBytes } from '../../core/jsonstream/bytes';
import { cellsOf } from '../../core/notebook/cells';
import { openFile, using, type IInput } from '../io/input';
import { copy, replaceFile } from '../io/output';
import { warn } from '../io/terminal';
import { readNotebook } from '../../core/notebook/read';
import { blobId, pathId } from './hashes';

/** A file in the store. */
export interface IEntry {
  readonly file: string;
  readonly name: string;
  readonly size: number;
  readonly time: number;
}

export const VERSION_SUFFIX = '.ipynb';
export const CHECKOUT_SUFFIX = '.checkout';

const PATH_FILE = 'path';

/** The earlier versions of one notebook, newest first. They are readable until `close`. */
export interface IVersions extends Iterable<JsonObject> {
  close(): void;
}

/** Each notebook's recent versions, whole and as they were before cleaning. */
export class Store {
  readonly folder: string;
  private _orphans?: Map<string, string>;

  constructor(gitFolder: string) {
    this.folder = path.join(gitFolder, 'nbscribe', 'outputs-v1');
  }

  /** Keep `content`, in place of any version that had the same `inputs`, a blob id. */
  keep(notebook: string, inputs: string, content: IBytes): void {
    this._write(notebook, inputs + VERSION_SUFFIX, content);
  }

  has(notebook: string): boolean {
    return this._versions(notebook).length > 0;
  }

  /** @param content What the notebook holds now, to find it if it was renamed. */
  open(notebook: string, content?: IBytes): IVersions {
    if (content && !this.has(notebook)) {
      this._adopt(notebook, content);
    }
    const versions = this._versions(notebook);
    const inputs: IInput[] = [];
    return {
      *[Symbol.iterator]() {
        for (const { file } of versions) {
          const version = readVersion(file, notebook, inputs);
          if (version) {
            yield version;
          }
        }
      },
      close: () => inputs.forEach(input => input.close())
    };
  }

  forget(notebook: string): void {
    this._versions(notebook).forEach(({ file }) => fs.rmSync(file));
  }

  /** Note that checking out the blob `id` gave `content`, which would not clean back to it. */
  noteCheckout(notebook: string, content: IBytes, id: string): void {
    this._write(
      notebook,
      `${content.size}-${blobId(content)}${CHECKOUT_SUFFIX}`,
      id
    );
  }

  /** The inverse of `noteCheckout`. */
  checkedOutFrom(notebook: string, content: IBytes): string | undefined {
    const folder = this._folderOf(notebook);
    const prefix = `${content.size}-`;
    if (!namesIn(folder).some(name => name.startsWith(prefix))) {
      return undefined;
    }
    return textOf(
      path.join(folder, prefix + blobId(content) + CHECKOUT_SUFFIX)
    );
  }

  /** The folder of each notebook. */
  folders(): string[] {
    return namesIn(this.folder)
      .filter(name => /^[0-9a-f]{40}$/.test(name))
      .map(name => path.join(this.folder, name));
  }

  private _folderOf(notebook: string): string {
    return path.join(this.folder, pathId(notebook));
  }

  private _versions(notebook: string): IEntry[] {
    return entriesIn(this._folderOf(notebook), VERSION_SUFFIX);
  }

  private _write(
    notebook: string,
    name: string,
    content: IBytes | string
  ): void {
    const folder = this._folderOf(notebook);
    if (fs.mkdirSync(folder, { recursive: true, mode: 0o700 }) !== undefined) {
      fs.writeFileSync(path.join(folder, PATH_FILE), notebook);
    }
    replaceFile(path.join(folder, name), { mode: 0o600 }, emit =>
      typeof content === 'string' ? emit(content) : copy(content, emit)
    );
  }

  /** Take over the version with exactly these inputs, if only a notebook that is gone has it. */
  private _adopt(notebook: string, content: IBytes): void {
    this._orphans ??= this._findOrphans();
    const name = this._orphans.size > 0 ? blobId(content) + VERSION_SUFFIX : '';
    const file = this._orphans.get(name);
    if (file) {
      this._orphans.delete(name);
      using(openFile(file), ({ bytes }) => this._write(notebook, name, bytes));
    }
  }

  private _findOrphans(): Map<string, string> {
    const orphans = new Map<string, string>();
    const living: string[] = [];
    for (const folder of this.folders()) {
      const isGone = !fs.existsSync(notebookOf(folder) ?? '.');
      for (const { name, file } of entriesIn(folder, VERSION_SUFFIX)) {
        orphans.set(name, file);
        if (!isGone) {
          living.push(name);
        }
      }
    }
    living.forEach(name => orphans.delete(name));
    return orphans;
  }
}

/** The path of the notebook to which a folder of the store belongs. */
export function notebookOf(folder: string): string | undefined {
  return textOf(path.join(folder, PATH_FILE));
}

/** The files of one kind, newest first. */
export function entriesIn(folder: string, suffix: string): IEntry[] {
  return namesIn(folder)
    .filter(name => name !== PATH_FILE && name.endsWith(suffix))
    .flatMap(name => {
      const file = path.join(folder, name);
      const stats = fs.lstatSync(file, { throwIfNoEntry: false });
      return stats?.isFile()
        ? { file, name, size: stats.size, time: stats.mtimeMs }
        : [];
    })
    .sort((a, b) => b.time - a.time);
}

function readVersion(
  file: string,
  name: string,
  opened: IInput[]
): JsonObject | null {
  try {
    const input = openFile(file);
    opened.push(input);
    const { notebook } = readNotebook(input.bytes);
    cellsOf(notebook);
    return notebook;
  } catch {
    warn(`${name}: skipped kept outputs that are damaged: ${file}`);
    return null;
  }
}

// Whatever is wrong with the store, reading it finds nothing and raises nothing.

function namesIn(folder: string): string[] {
  try {
    return fs.existsSync(folder) ? fs.readdirSync(folder) : [];
  } catch {
    return [];
  }
}

function textOf(file: string): string | undefined {
  try {
    return fs.readFileSync(file, 'utf8');
  } catch {
    return undefined;
  }
}
