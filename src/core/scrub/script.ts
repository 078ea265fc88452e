// A notebook's code cells as a script.
import { isJsonObject, type JsonObject } from '../json';
import { cellSource, metadataOf } from '../notebook/cells';
import { tagsOf } from './directives';
import { commentOutMagics } from './magics';

const EXPORT_TAG = 'export';
const HEADER = 'Written by nbscribe. Edit the notebook, not this file.';

// For notebooks that no kernel has described yet.
const EXTENSIONS = new Map([
  ['python', '.py'],
  ['r', '.r'],
  ['julia', '.jl'],
  ['bash', '.sh'],
  ['javascript', '.js'],
  ['typescript', '.ts']
]);

// All other languages are taken to use `#`.
const COMMENTS = Object.entries({
  '//': 'c cc cpp cxx cs dart fs go groovy java js jshell kt kts rs sc scala swift ts',
  '--': 'hs lua sql',
  '%': 'erl m',
  ';;': 'clj lisp rkt scm',
  '!': 'f90'
});

/** The extension of a notebook's script, dot included, if its language is known. */
export function scriptExtension(metadata: JsonObject): string | undefined {
  const { language_info: info, kernelspec: spec } = metadata;
  const { file_extension: extension, name } = isJsonObject(info)
    ? info
    : ({} as JsonObject);
  if (typeof extension === 'string' && /^\.?[\w+]{1,12}$/.test(extension)) {
    return extension.replace(/^\.?/, '.');
  }
  const language = name || (isJsonObject(spec) && spec.language);
  return EXTENSIONS.get(String(language).toLowerCase());
}

/** The script of all code cells, or of those tagged `export`. */
export function writeScript(
  cells: readonly JsonObject[],
  which: 'all' | 'tagged',
  extension: string
): string {
  const comment = commentPrefix(extension);
  const blocks = cells
    .filter(cell => cell.cell_type === 'code')
    .filter(
      cell => which === 'all' || tagsOf(metadataOf(cell)).includes(EXPORT_TAG)
    )
    .map(cell => cellSource(cell).replace(/\r\n?/g, '\n').trimEnd())
    .filter(source => source !== '')
    .map(source =>
      extension === '.py'
        ? commentOutMagics(source)
        : commentOutLeadingMagics(source, comment)
    );
  return [
    `${comment} ${HEADER}\n`,
    ...blocks.map(block => `${comment} %%\n${block}\n`)
  ].join('\n');
}

/** Whether `writeScript` wrote this text, though it may have been edited since. */
export function hasScriptHeader(text: string, extension: string): boolean {
  return text.startsWith(`${commentPrefix(extension)} ${HEADER}`);
}

function commentPrefix(extension: string): string {
  const name = extension.slice(1).toLowerCase();
  return (
    COMMENTS.find(([, names]) => names.split(' ').includes(name))?.[0] ?? '#'
  );
}

/** Outside Python, `%` and `!` may start a line of code, so only a cell's top is changed. */
function commentOutLeadingMagics(source: string, comment: string): string {
  if (comment === '%') {
    return source;
  }
  // In R, Julia and shells, `!x` is code.
  const magics =
    comment === '#' ? /^(?:%%?[a-z].*\n?)+/ : /^(?:(?:%%?|!)[a-z].*\n?)+/;
  return source.replace(magics, lines =>
    lines.replace(/^(?=.)/gm, `${comment} `)
  );
}
