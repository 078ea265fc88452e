// What the filter keeps inside the git folder; docs/formats.md describes the format.
import fs from 'node:fs';
import path from 'node:path';
import type { JsonObject } from '../../core/json';
import type { IBytes } from '../../core/jsonstream/bytes';
import { cellsOf } from '../../core/notebook/cells';
import { noteParsed } from '../compiler';
import { openFile, using, type IInput } from '../io/input';
import { copy, replaceFile } from '../io/output';
import { warn } from '../io/terminal';
import { readNotebook } from '../../core/notebook/read';
import { blobId, pathId, storeIds } from './hashes';

/** A file in the store. */
export interface IEntry {
  readonly file: string;
  readonly name: string;
  readonly size: number;
  readonly time: number;
}

export const VERSION_SUFFIX = '.ipynb';
export const CHECKOUT_SUFFIX = '.checkout';
export const CLEARED_SUFFIX = '.cleared';
export const INPUTS_SUFFIX = '.inputs';
export const TEMPORARY_SUFFIX = '.tmp';

const PATH_FILE = 'path';
const WRITTEN_FILE = 'written';

/** The earlier versions of one notebook, newest first. They are readable until `close`. */
export interface IVersions extends Iterable<JsonObject> {
  withIds(): Iterable<[string, JsonObject]>;
  close(): void;
}

/** Each notebook's recent versions, whole and as they were before cleaning. */
export class Store {
  readonly folder: string;
  private _orphans?: Map<string, string>;
  private _last?: { notebook: string; folder: string };

  constructor(gitFolder: string) {
    this.folder = path.join(gitFolder, 'nbscribe', 'outputs-v1');
  }

  /** Keep `content`, in place of any version that had the same `id`. */
  keep(notebook: string, id: string, content: IBytes): void {
    this.write(notebook, id + VERSION_SUFFIX, content);
    const note = path.join(this._folderOf(notebook), WRITTEN_FILE);
    if (fs.existsSync(note)) {
      fs.rmSync(note, { force: true });
    }
  }

  /** Keep what came from the other versions, so that it hides none of them. */
  keepAsOldest(notebook: string, id: string, content: IBytes): void {
    const versions = this._versions(notebook);
    if (!versions.some(({ name }) => name === id + VERSION_SUFFIX)) {
      const time = (versions.at(-1)?.time ?? Date.now()) - 1;
      this.write(notebook, id + VERSION_SUFFIX, content, time);
    }
  }

  /** Set aside for `nbscribe restore` what version `id` would replace or hide, if it matters. */
  spare(
    notebook: string,
    id: string,
    matters: (version: JsonObject) => boolean
  ): void {
    const threatened = this._versions(notebook).filter(
      ({ name }, index) => index === 0 || name === id + VERSION_SUFFIX
    );
    for (const { file, name, time } of threatened) {
      const opened: IInput[] = [];
      try {
        const version = readVersion(file, notebook, opened);
        if (version && matters(version)) {
          const copyName = `${name.slice(0, 40)}-${Math.floor(time)}${CLEARED_SUFFIX}`;
          this.write(notebook, copyName, opened[0].bytes, time);
        }
      } finally {
        opened.forEach(input => input.close());
      }
    }
  }

  has(notebook: string): boolean {
    return this._versions(notebook).length > 0;
  }

  /** @param withCleared Whether to include what `spare` set aside. */
  open(notebook: string, withCleared = false): IVersions {
    const versions = this.entries(
      notebook,
      VERSION_SUFFIX,
      ...(withCleared ? [CLEARED_SUFFIX] : [])
    );
    const inputs: IInput[] = [];
    return {
      *withIds() {
        for (const { file, name } of versions) {
          const version = readVersion(file, notebook, inputs);
          if (version) {
            yield [name.slice(0, 40), version];
          }
        }
      },
      *[Symbol.iterator]() {
        for (const [, version] of this.withIds()) {
          yield version;
        }
      },
      close: () => inputs.forEach(input => input.close())
    };
  }

  forget(notebook: string): void {
    this.entries(notebook, VERSION_SUFFIX, CLEARED_SUFFIX).forEach(({ file }) =>
      fs.rmSync(file)
    );
  }

  /** Note what a checkout wrote. If git reads that back, it is no news about the results. */
  noteWritten(notebook: string, content: IBytes): void {
    if (this.has(notebook)) {
      this.write(notebook, WRITTEN_FILE, `${content.size}-${blobId(content)}`);
    }
  }

  wasWritten(notebook: string, content: IBytes): boolean {
    const note = textOf(path.join(this._folderOf(notebook), WRITTEN_FILE));
    const [size, id] = note?.split('-') ?? [];
    return Number(size) === content.size && id === blobId(content);
  }

  /** Note that checking out the blob `id` gave `content`, which would not clean back to it. */
  noteCheckout(notebook: string, content: IBytes, id: string): void {
    this.write(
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

  /** The folders of the notebooks that are not in the worktree. */
  orphans(root = '.'): string[] {
    return this.folders().filter(
      folder => !fs.existsSync(path.join(root, notebookOf(folder) ?? '.'))
    );
  }

  /** A notebook's files of these kinds, newest first. */
  entries(notebook: string, ...suffixes: string[]): IEntry[] {
    return entriesIn(this._folderOf(notebook), ...suffixes);
  }

  /** @param time By default later than any other, however coarse the file system's clock is. */
  write(
    notebook: string,
    name: string,
    content: IBytes | string,
    time = Math.max(Date.now(), (this.entries(notebook, '')[0]?.time ?? 0) + 1)
  ): void {
    const folder = this._folderOf(notebook);
    if (fs.mkdirSync(folder, { recursive: true, mode: 0o700 }) !== undefined) {
      fs.writeFileSync(path.join(folder, PATH_FILE), notebook);
    }
    const file = path.join(folder, name);
    replaceFile(file, { mode: 0o600 }, emit =>
      typeof content === 'string' ? emit(content) : copy(content, emit)
    );
    fs.utimesSync(file, time / 1000, time / 1000);
  }

  /**
   * For a notebook that may have been renamed, take over the version that cleans to `content`,
   * if only a notebook that is gone has it.
   */
  adopt(
    notebook: string,
    content: IBytes,
    isGone: (notebook: string) => boolean
  ): void {
    if (this.has(notebook)) {
      return;
    }
    const orphans = (this._orphans ??= this._findOrphans());
    for (const id of orphans.size > 0 ? storeIds(content) : []) {
      const file = orphans.get(id + VERSION_SUFFIX);
      if (file && isGone(notebookOf(path.dirname(file)) ?? '')) {
        orphans.delete(id + VERSION_SUFFIX);
        using(openFile(file), ({ bytes }) => this.keep(notebook, id, bytes));
        return;
      }
    }
  }

  private _folderOf(notebook: string): string {
    // One request asks for the same folder many times.
    if (this._last?.notebook !== notebook) {
      this._last = {
        notebook,
        folder: this.folder + path.sep + pathId(notebook)
      };
    }
    return this._last.folder;
  }

  private _versions(notebook: string): IEntry[] {
    return this.entries(notebook, VERSION_SUFFIX);
  }

  private _findOrphans(): Map<string, string> {
    const gone = new Set(this.orphans());
    const versionsIn = (folder: string): IEntry[] =>
      entriesIn(folder, VERSION_SUFFIX);
    const orphans = new Map(
      [...gone].flatMap(versionsIn).map(({ name, file }) => [name, file])
    );
    this.folders()
      .filter(folder => gone.size > 0 && !gone.has(folder))
      .flatMap(versionsIn)
      .forEach(({ name }) => orphans.delete(name));
    return orphans;
  }
}

/** The path of the notebook to which a folder of the store belongs. */
export function notebookOf(folder: string): string | undefined {
  return textOf(path.join(folder, PATH_FILE));
}

/** The files of these kinds, newest first. */
export function entriesIn(folder: string, ...suffixes: string[]): IEntry[] {
  return namesIn(folder)
    .filter(
      name => name !== PATH_FILE && suffixes.some(end => name.endsWith(end))
    )
    .flatMap(name => {
      const file = folder + path.sep + name;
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
    noteParsed(input.bytes.size);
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
    return fs.existsSync(file) ? fs.readFileSync(file, 'utf8') : undefined;
  } catch {
    return undefined;
  }
}
