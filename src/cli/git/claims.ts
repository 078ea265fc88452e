// Whose a notebook is. A line of anyone else counts before nbscribe's, wherever each stands.
import fs from 'node:fs';
import path from 'node:path';
import {
  addOurLine,
  attributesOf,
  isOurs,
  isReplaced,
  linesOf,
  mayMatch,
  ourLine,
  saveLines,
  splitLines,
  type Attribute
} from './attributes';
import type { Index } from './blobs';
import { DRIVER } from './driver';
import { withEmptyRepository, type Git } from './git';
import type { Places } from './places';

/** One file of attributes. */
interface ILayer {
  /** Its path in a repository that imitates this one. */
  readonly name: string;
  /** Where its patterns start: empty, or ending in a slash. */
  readonly folder: string;
  readonly lines: readonly string[];
}

const USER = '.git/user';
const LOCAL = '.git/info/attributes';

export class Claims {
  /** @param _git Runs at the worktree's root. */
  constructor(
    private readonly _git: Git,
    private readonly _places: Places,
    private readonly _index?: Index
  ) {}

  /**
   * The attribute that each notebook should have: nbscribe's, unless another line gives it
   * one or takes it away. The values are those of `git check-attr`.
   */
  of(attribute: Attribute, files: readonly string[]): string[] {
    const layers = this._layers(files);
    const only = files.length === 1 ? files[0] : undefined;
    if (!layers.some(layer => hasRival(layer, [attribute], only))) {
      return files.map(() => DRIVER);
    }
    // Git does the matching, in a copy of the attributes with nbscribe's line ranked last.
    const config = {
      'core.attributesFile': USER,
      'core.ignoreCase': this._git.config('core.ignoreCase') ?? 'false'
    };
    return withEmptyRepository(config, git => {
      for (const { name, lines } of layers) {
        const first = name === USER ? [`${ourLine()}\n`] : [];
        saveLines(path.join(git.folder, name), [...first, ...lines]);
      }
      return git.attribute(attribute, files);
    });
  }

  /**
   * Put the line of a local installation where it outranks no line that may concern these
   * notebooks, if there is such a place.
   */
  placeLocally(line: string, files: readonly string[]): string {
    const { local, lowered } = this._places;
    if (this._needsLowering(line, files)) {
      this._places.lower(line);
      return lowered;
    }
    addOurLine(local, line);
    this._places.removeLowered();
    return local;
  }

  /** Do that again for an installed line, since others' lines come and go. */
  giveWay(files: readonly string[]): void {
    const line = linesOf(this._places.local).find(isOurs)?.trim();
    if (line) {
      this.placeLocally(line, files);
    }
  }

  private _needsLowering(line: string, files: readonly string[]): boolean {
    return (
      this._layers(files).some(
        layer => layer.name !== LOCAL && hasRival(layer, attributesOf(line))
      ) && this._places.canLower()
    );
  }

  /** The lines of others in the files that apply to these notebooks. */
  private _layers(files: readonly string[]): ILayer[] {
    const folders = new Set(['']);
    for (const file of files) {
      for (const { index } of file.matchAll(/\//g)) {
        folders.add(file.slice(0, index + 1));
      }
    }
    const { user, local } = this._places;
    return [
      { name: USER, folder: '', lines: user ? linesOf(user) : [] },
      ...[...folders].map(folder => {
        const name = `${folder}.gitattributes`;
        return { name, folder, lines: this._committedLines(name) };
      }),
      { name: LOCAL, folder: '', lines: linesOf(local) }
    ].map(({ name, folder, lines }) => ({
      name,
      folder,
      lines: lines.filter(
        line => !isOurs(line) && !(folder === '' && isReplaced(line))
      )
    }));
  }

  /** Git falls back on the index, as a sparse checkout needs. */
  private _committedLines(name: string): string[] {
    const file = path.join(this._git.folder, name);
    if (fs.existsSync(file)) {
      return linesOf(file);
    }
    return (
      this._index?.withBlob(name, bytes =>
        splitLines(bytes.slice(0, bytes.size))
      ) ?? []
    );
  }
}

/** Whether a value of `Claims.of` names a driver, rather than exempting the notebook. */
export function isDriver(value: string): boolean {
  return !['', 'set', 'unset', 'unspecified'].includes(value);
}

function hasRival(
  { folder, lines }: ILayer,
  attributes: readonly Attribute[],
  file?: string
): boolean {
  return lines.some(
    line =>
      attributesOf(line).some(name => attributes.includes(name)) &&
      mayMatch(line, file?.slice(folder.length))
  );
}
