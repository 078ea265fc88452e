import fs from 'node:fs';
import path from 'node:path';
import { resolveOptions, type OptionLayer } from '../core/scrub/options';
import {
  MAX_PROJECT_FILE_BYTES,
  parseProjectFile,
  PROJECT_FILES,
  REPOSITORY_MARKERS
} from '../core/scrub/projectfile';
import { attempt, Exit, Failure } from './failure';
import { Rules, type Preset } from './notebook/rules';

/** The rules that a command line asks for. */
export interface IRuleFlags {
  readonly layer: OptionLayer;
  readonly preset?: Preset;
}

export interface IProjectFile {
  readonly file: string;
  readonly layer: OptionLayer;
}

/** Finds the rules for each notebook, reading each folder's project file once. */
export class Rulebook {
  private readonly _projects = new Map<string, IProjectFile | null>();

  /** @param _fallback The text to use for a project file with a mistake, by its relative path. */
  constructor(
    readonly flags: IRuleFlags,
    private readonly _fallback?: (name: string) => string
  ) {}

  /** @throws If the project file is unreadable or wrong. */
  rulesFor(name: string, folder = path.dirname(name)): Rules {
    const { layer, preset } = this.flags;
    const below = this.projectLayer(folder);
    return new Rules(name, resolveOptions(below, layer), preset);
  }

  /** What counts of the project file: a preset leaves it no say in the rules. */
  projectLayer(folder: string): OptionLayer {
    const layer = this.projectFile(folder)?.layer ?? {};
    if (!this.flags.preset) {
      return layer;
    }
    return layer.storeOutputs === false ? { storeOutputs: false } : {};
  }

  projectFile(folder: string): IProjectFile | null {
    const absolute = path.resolve(folder);
    let project = this._projects.get(absolute);
    if (project === undefined) {
      project = this._read(absolute);
      if (!project && !isTop(absolute)) {
        project = this.projectFile(path.dirname(absolute));
      }
      this._projects.set(absolute, project);
    }
    return project;
  }

  private _read(folder: string): IProjectFile | null {
    for (const name of PROJECT_FILES) {
      const file = path.join(folder, name);
      const layer = fs.existsSync(file) ? this._parse(file) : null;
      if (layer) {
        return { file, layer };
      }
    }
    return null;
  }

  private _parse(file: string): OptionLayer | null {
    try {
      const text = attempt(file, Exit.configuration, () => readText(file));
      return parseProjectFile(text, file);
    } catch (error) {
      if (!this._fallback) {
        throw error;
      }
      const name = path.relative('.', file).replaceAll(path.sep, '/');
      try {
        return parseProjectFile(this._fallback(name), file);
      } catch {
        return null;
      }
    }
  }
}

function isTop(folder: string): boolean {
  return (
    path.dirname(folder) === folder ||
    REPOSITORY_MARKERS.some(name => fs.existsSync(path.join(folder, name)))
  );
}

function readText(file: string): string {
  if (fs.statSync(file).size > MAX_PROJECT_FILE_BYTES) {
    const limit = MAX_PROJECT_FILE_BYTES / 1e6;
    throw new Failure(
      Exit.configuration,
      `${file}: is larger than ${limit} MB.`
    );
  }
  // PowerShell's redirection writes UTF-16.
  const bytes = fs.readFileSync(file);
  const mark = bytes.toString('hex', 0, 2);
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[mark];
  return new TextDecoder(encoding).decode(bytes);
}
