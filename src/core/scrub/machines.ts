// The metadata that differs from run to run and from machine to machine: `normalizeMetadata`.
import { isPlainObject, type JsonObject } from '../json';

const DATABRICKS = 'application/vnd.databricks.v1+';

export const MACHINE_CELL_KEYS = [
  `${DATABRICKS}cell.finishTime`,
  `${DATABRICKS}cell.startTime`,
  `${DATABRICKS}cell.submitTime`,
  // Deepnote
  'deepnote_to_be_reexecuted',
  'execution_context_id',
  'execution_millis',
  'execution_start',
  'output_cleared',
  'source_hash'
];

export const MACHINE_NOTEBOOK_KEYS = [
  `${DATABRICKS}notebook.notebookMetadata.mostRecentlyExecutedCommandWithImplicitDF`,
  'colab.authorship_tag',
  'deepnote_execution_queue',
  'deepnote_persisted_session',
  'papermill',
  // VS Code has kept its interpreter's hash in each of these.
  'interpreter.hash',
  'kernelspec.metadata.interpreter.hash',
  'metadata.interpreter.hash',
  'vscode.interpreter.hash'
];

export const DISPLAY_NAME_KEY = 'kernelspec.display_name';

/** nbformat requires a display name, so it becomes the name by which the kernel is found. */
export function withPlainDisplayName(metadata: JsonObject): JsonObject {
  const { kernelspec } = metadata;
  return isPlainObject(kernelspec) &&
    typeof kernelspec.name === 'string' &&
    kernelspec.display_name !== kernelspec.name
    ? {
        ...metadata,
        kernelspec: { ...kernelspec, display_name: kernelspec.name }
      }
    : metadata;
}
