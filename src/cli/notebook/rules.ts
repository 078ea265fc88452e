import type { JsonObject } from '../../core/json';
import { write } from '../../core/jsonstream/write';
import { NB_CLEAN_OPTIONS, scrubLikeNbClean } from '../../core/scrub/nbclean';
import {
  OptionError,
  type IScrubOptions,
  type OptionLayer,
  type OptionName
} from '../../core/scrub/options';
import { scrubNotebook, type IScrubResult } from '../../core/scrub/rules';
import { SCANNED_ACCESS } from '../../core/notebook/scanned';
import { writeNotebook } from '../../core/notebook/write';
import type { INotebookFile } from '../../core/notebook/read';

export type Preset = 'nb-clean';

/** How one notebook is cleaned and written. */
export class Rules {
  /** @param file The notebook's name, for errors. */
  constructor(
    readonly file: string,
    readonly options: IScrubOptions,
    readonly preset?: Preset
  ) {}

  /** nb-clean writes line feeds, whatever the file had. */
  get keepsCrlf(): boolean {
    return !this.preset;
  }

  scrub(notebook: JsonObject): IScrubResult {
    const { file, options } = this;
    return this.preset
      ? scrubLikeNbClean(notebook, options, SCANNED_ACCESS)
      : scrubNotebook(notebook, { file, options, access: SCANNED_ACCESS });
  }

  /** Write the bytes that Jupyter would, or under its preset those that nb-clean would. */
  write(file: INotebookFile, emit: (text: string) => void): void {
    if (this.preset) {
      write(file.notebook, emit);
    } else {
      writeNotebook(file, emit);
    }
  }
}

/**
 * Check a preset's name, and that it has a rule for each of these options.
 *
 * @throws An `OptionError`.
 */
export function parsePreset(
  preset: unknown,
  layer: OptionLayer,
  file: string,
  spell: (name: string) => string
): Preset | undefined {
  if (preset === undefined) {
    return undefined;
  }
  if (preset !== 'nb-clean') {
    throw new OptionError(file, spell('preset'), 'must be "nb-clean".');
  }
  const foreign = (Object.keys(layer) as OptionName[]).find(
    name => name !== 'storeOutputs' && !NB_CLEAN_OPTIONS.includes(name)
  );
  if (foreign) {
    throw new OptionError(file, spell(foreign), 'is not a rule of nb-clean.');
  }
  return preset;
}
