import type { JsonObject } from '../../core/json';
import { write } from '../../core/jsonstream/write';
import { hasWorksheets } from '../../core/scrub/cells';
import { NB_CLEAN_OPTIONS, scrubLikeNbClean } from '../../core/scrub/nbclean';
import {
  OptionError,
  type IScrubOptions,
  type OptionLayer,
  type OptionName
} from '../../core/scrub/options';
import { scrubNotebook, type IScrubResult } from '../../core/scrub/rules';
import { SCANNED_ACCESS } from './access';
import { layOut } from './layout';
import type { INotebookFile } from './read';

export type Preset = 'nb-clean';

/** How one notebook is cleaned and written. */
export class Rules {
  /** @param file The notebook's name, for errors. */
  constructor(
    readonly file: string,
    readonly options: IScrubOptions,
    readonly preset?: Preset
  ) {}

  scrub(notebook: JsonObject): IScrubResult {
    const { file, options } = this;
    return this.preset
      ? scrubLikeNbClean(notebook, options, SCANNED_ACCESS)
      : scrubNotebook(notebook, { file, options, access: SCANNED_ACCESS });
  }

  /** Write the bytes that Jupyter would, or under its preset those that nb-clean would. */
  write({ notebook, crlf }: INotebookFile, emit: (text: string) => void): void {
    if (this.preset) {
      write(notebook, emit);
      return;
    }
    const isLegacy = hasWorksheets(notebook);
    write(isLegacy ? notebook : layOut(notebook), text => {
      const spelt = isLegacy ? asAscii(text) : text;
      emit(crlf ? spelt.replaceAll('\n', '\r\n') : spelt);
    });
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

/** Before format 4, nbformat escaped every other character. */
function asAscii(text: string): string {
  return text.replace(
    /[\u007f-\uffff]/g,
    unit => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`
  );
}
