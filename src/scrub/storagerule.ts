import type { JsonObject } from '../core/json';
import { withoutResults } from '../core/notebook/results';
import { scrubNotebook } from '../core/scrub/rules';
import { STORE_ALL, type IStorageRule } from '../tokens';
import type { IResolved } from './optionsreader';

/** Options that cannot be read block saves, so drafts and checkpoints must keep what is typed. */
export const STORE_SOURCES: IStorageRule = {
  outputs: false,
  apply: withoutResults
};

/** The one answer to what may be stored of the notebook at `file`. */
export function storageRule(
  { inherited, options }: IResolved,
  file: string
): IStorageRule {
  const apply = (notebook: JsonObject): JsonObject => {
    try {
      const request = { file, options: inherited, force: true };
      return scrubNotebook(notebook, request).notebook;
    } catch {
      return withoutResults(notebook);
    }
  };
  return options.storeOutputs ? STORE_ALL : { outputs: false, apply };
}
