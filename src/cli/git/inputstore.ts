// The part of the store that holds removed cells and metadata. No size limit applies to it.
import fs from 'node:fs';
import path from 'node:path';
import type { JsonObject } from '../../core/json';
import { stringify } from '../../core/jsonstream/write';
import { MemoryBytes } from '../../core/jsonstream/bytes';
import { cellsOf } from '../../core/notebook/cells';
import { readNotebook } from '../../core/notebook/read';
import { using } from '../io/input';
import { warn } from '../io/terminal';
import {
  decodeInputs,
  encodeInputs,
  readInputs,
  type IInputs
} from '../notebook/inputs';
import { likeness, RENAME_LIKENESS, typedContents } from '../notebook/likeness';
import type { Rules } from '../notebook/rules';
import {
  entriesIn,
  INPUTS_SUFFIX,
  notebookOf,
  type IEntry,
  type Store
} from './store';

const DROPPED = 'dropped';

export class InputStore {
  private _orphans?: { name: string; inputs: IInputs }[];

  constructor(private readonly _store: Store) {}

  /** @param id That of the clean notebook. */
  keep(notebook: string, id: string, inputs: IInputs): void {
    const text = stringify(encodeInputs(inputs));
    this._store.write(notebook, id + INPUTS_SUFFIX, text);
  }

  /** The working file, as git last read or wrote it. */
  last(notebook: string): IInputs | undefined {
    return firstOf(this._store.entries(notebook, INPUTS_SUFFIX));
  }

  /** The working file, when it last cleaned to one of these ids. */
  of(notebook: string, ids: readonly string[]): IInputs | undefined {
    return firstOf(
      this._store
        .entries(notebook, INPUTS_SUFFIX)
        .filter(({ name }) => ids.includes(path.basename(name, INPUTS_SUFFIX)))
    );
  }

  /** Whether there are only whole versions, as the first release kept, to hold removed inputs. */
  needsMigration(notebook: string, { options, preset }: Rules): boolean {
    const { removeTaggedCells, removeKeys, removeNotebookMetadata } = options;
    return (
      (removeTaggedCells.length + removeKeys.length > 0 ||
        removeNotebookMetadata ||
        preset !== undefined) &&
      this._store.has(notebook) &&
      this._store.entries(notebook, INPUTS_SUFFIX).length === 0
    );
  }

  /** Take the inputs out of each version, where no limit can reach them. */
  migrate(notebook: string, rules: Rules): void {
    using(this._store.open(notebook), versions => {
      let last: IInputs | undefined;
      for (const [id, version] of [...versions.withIds()].reverse()) {
        last = readInputs(version, rules.scrub(version), rules, last);
        this.keep(notebook, id, last);
      }
    });
  }

  keepDropped(notebook: string, inputs: IInputs): void {
    this._store.write(notebook, DROPPED, stringify(encodeInputs(inputs)));
  }

  /** The working file, before it last lost a cell or a key. */
  dropped(notebook: string): IInputs | undefined {
    return firstOf(this._store.entries(notebook, DROPPED));
  }

  /** Those of a notebook that is gone, and had most of its cells in common with this one. */
  ofRenamed(
    notebook: JsonObject,
    isGone: (notebook: string) => boolean
  ): IInputs | undefined {
    this._orphans ??= this._store.orphans().flatMap(folder => {
      const inputs = firstOf(entriesIn(folder, INPUTS_SUFFIX));
      return inputs ? { name: notebookOf(folder) ?? '', inputs } : [];
    });
    const own =
      this._orphans.length > 0 ? typedContents(cellsOf(notebook)) : [];
    const [best] = this._orphans
      .filter(({ name }) => isGone(name))
      .map(({ inputs }) => {
        const stored = cellsOf(inputs.notebook).filter(
          c => !inputs.aside.has(c)
        );
        return { inputs, share: likeness(own, typedContents(stored)) };
      })
      .filter(({ share }) => share >= RENAME_LIKENESS)
      .sort((a, b) => b.share - a.share);
    return best?.inputs;
  }
}

function firstOf(entries: readonly IEntry[]): IInputs | undefined {
  for (const { file } of entries) {
    try {
      const bytes = new MemoryBytes(fs.readFileSync(file));
      return decodeInputs(readNotebook(bytes).notebook);
    } catch {
      warn(`skipped kept cells that are damaged: ${file}`);
    }
  }
  return undefined;
}
