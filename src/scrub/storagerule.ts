import type { JsonObject } from '../core/json';
import { withoutResults } from '../core/notebook/withoutresults';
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
  const scrub = (notebook: JsonObject): JsonObject =>
    scrubNotebook(notebook, { file, options: inherited, force: true }).notebook;
  const apply = (notebook: JsonObject): JsonObject => {
    try {
      // A cell that no save writes may be a secret too.
      return withoutResults(options.scrubOnSave ? scrub(notebook) : notebook);
    } catch {
      return withoutResults(notebook);
    }
  };
  return {
    ...(options.storeOutputs ? STORE_ALL : { outputs: false, apply }),
    ...(options.scrubOnSave && { scrub })
  };
}
