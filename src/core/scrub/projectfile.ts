// Options in `nbscribe.toml`, or under `[tool.nbscribe]` in `pyproject.toml`.
import { parse, TomlError } from 'smol-toml';
import { isPlainObject, type JsonObject } from '../json';
import {
  closestName,
  kebabCase,
  OptionError,
  parseOptions,
  type OptionLayer
} from './options';

/**
 * The names to try in a notebook's folder, and then in each folder above it, up to the first
 * that holds one of `REPOSITORY_MARKERS`. The first file with options is the project file.
 */
export const PROJECT_FILES = ['nbscribe.toml', 'pyproject.toml'] as const;

export const REPOSITORY_MARKERS = ['.git', '.hg', '.jj'] as const;

export const MAX_PROJECT_FILE_BYTES = 1_000_000;

/**
 * The options in a project file, or `null` for a `pyproject.toml` that has none.
 *
 * @param file Its path, which tells the two kinds apart and appears in errors.
 * @throws An `OptionError`.
 */
export function parseProjectFile(
  text: string,
  file: string
): OptionLayer | null {
  const isShared = file.endsWith('pyproject.toml');
  // A mistake in a file that is all about other tools is none of our business.
  if (isShared && !/nb-?_?sc/i.test(text)) {
    return null;
  }
  const document = parseToml(text, file);
  const nested = isPlainObject(document.tool)
    ? document.tool.nbscribe
    : undefined;
  if (!isShared) {
    if (nested !== undefined) {
      throw new OptionError(
        file,
        'tool.nbscribe',
        'belongs in pyproject.toml; here, options need no table.'
      );
    }
    return parseOptions(document, { file, spell: kebabCase });
  }
  if (nested === undefined) {
    const misplaced = misplacedTable(document);
    if (misplaced) {
      throw new OptionError(file, misplaced, 'must be [tool.nbscribe].');
    }
    return null;
  }
  if (!isPlainObject(nested)) {
    throw new OptionError(file, 'tool.nbscribe', 'must be a table.');
  }
  const prefix = 'tool.nbscribe.';
  return parseOptions(nested, { file, prefix, spell: kebabCase });
}

/** The name of a table that looks meant for `[tool.nbscribe]`. */
function misplacedTable(document: JsonObject): string | undefined {
  const names = Object.entries(document).flatMap(([name, table]) => [
    name,
    ...Object.keys(isPlainObject(table) ? table : {}).map(
      key => `${name}.${key}`
    )
  ]);
  return names.find(name => closestName(name, ['nbscribe', 'tool.nbscribe']));
}

function parseToml(text: string, file: string): JsonObject {
  try {
    return parse(text.replace(/^\ufeff/, ''));
  } catch (error) {
    if (!(error instanceof TomlError)) {
      throw error;
    }
    const [reason] = error.message.split('\n');
    const place = `line ${error.line}, column ${error.column}`;
    throw new OptionError(file, '', `${reason} (${place}).`);
  }
}
