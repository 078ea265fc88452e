import fs from 'node:fs';
import { withTheirsAsMine, type Side } from '../../core/align/conflicts';
import { mergeNotebooks } from '../../core/align/merge/notebook';
import { isSameJson } from '../../core/json';
import type { IBytes } from '../../core/jsonstream/bytes';
import {
  cellsOf,
  hasWorksheets,
  MalformedNotebookError
} from '../../core/notebook/cells';
import { readNotebook, type INotebookFile } from '../../core/notebook/read';
import { SCANNED_ACCESS } from '../../core/notebook/scanned';
import { wholeNotebook } from '../../core/notebook/whole';
import { writeNotebook } from '../../core/notebook/write';
import { settled } from '../../core/settle';
import { usage } from '../arguments';
import { attempt, Exit } from '../failure';
import { FAVOR_KEY, favoredSide } from '../git/favor';
import { Git } from '../git/git';
import { isTheirsMine } from '../git/mergesides';
import { gitCommandLine } from '../git/purpose';
import { fileBytes, openFile, scratchFile, spool, using } from '../io/input';
import { copy, replaceFile, toStandardOutput, type Emit } from '../io/output';
import { warn } from '../io/terminal';
import { inCells } from '../notebook/findings';
import { joinWords } from '../words';
import type { ICommand } from './command';

const LABELS = ['base', 'ours', 'theirs'];

export const merge: ICommand = {
  switches: ['stdout', 'driver'],
  values: ['output', 'name'],
  takesPaths: true,
  help: `Usage: nbscribe merge [FLAGS] BASE OURS THEIRS

Merge the changes from BASE to THEIRS into OURS. BASE may be empty.
Exit with 1 if there are conflicts, which are marked inside their cells.
add-filter tells git to run this.

  --output FILE  Write the result here, and leave OURS as it is
  --stdout       Print the result, and leave OURS as it is
  --name PATH    What messages call the notebook
  --driver       Git is the caller: follow its -X ours or -X theirs, and in a
                 rebase mark THEIRS as your own work`,

  run({ paths, switches, values }) {
    if (paths.length !== 3) {
      throw usage('name three files: BASE, OURS and THEIRS');
    }
    if (switches.has('stdout') && values.has('output')) {
      throw usage('--stdout contradicts --output');
    }
    const target = values.get('output') ?? paths[1];
    const name = values.get('name') ?? target;
    const original = fs.statSync(target, { throwIfNoEntry: false });
    let isClean = false;
    // Git takes any failure for a conflict, which would here have no markers.
    const subject = switches.has('driver')
      ? `${name} was not merged, and has none of their changes`
      : name;
    const result = withFiles(paths, inputs =>
      spool(emit => {
        isClean = attempt(subject, Exit.io, () =>
          mergeFiles(
            { paths, inputs, name, isDriver: switches.has('driver') },
            emit
          )
        );
      })
    );
    using(result, ({ bytes }) =>
      switches.has('stdout')
        ? copy(bytes, toStandardOutput)
        : replaceFile(target, { original }, emit => copy(bytes, emit))
    );
    return isClean ? Exit.ok : Exit.dirty;
  }
};

/** Each list has base, ours and theirs. */
interface IRequest {
  readonly paths: readonly string[];
  readonly inputs: readonly IBytes[];
  readonly name: string;
  readonly isDriver: boolean;
}

function withFiles<T>(
  [path, ...rest]: readonly string[],
  use: (inputs: IBytes[]) => T
): T {
  return path === undefined
    ? use([])
    : using(openFile(path), ({ bytes }) =>
        withFiles(rest, others => use([bytes, ...others]))
      );
}

/** @returns Whether there is no conflict. */
function mergeFiles(request: IRequest, emit: Emit): boolean {
  const { inputs, name } = request;
  const read = inputs.map((bytes, at) =>
    at === 0 && bytes.size === 0 ? null : tryReading(bytes)
  );
  const broken = read.findIndex(file => typeof file === 'string');
  if (broken >= 0) {
    warn(
      `${name}: merging it as text, as ${LABELS[broken]} is no notebook: ${read[broken]}`
    );
    return mergeAsText(request, emit);
  }
  const files = read as (INotebookFile | null)[];
  if (files.some(file => file && !isFormat4(file))) {
    return mergeOtherFormat(request, emit);
  }
  const [base, ours, theirs] = files.map(
    file => file && wholeNotebook(file.notebook)
  );
  const merged = mergeNotebooks(base, ours!, theirs!);
  const { sources } = merged;
  const side = merged.conflicts > 0 ? favorOf(request) : undefined;
  const conflicts = side ? 0 : merged.conflicts;
  const notebook = side
    ? settled(
        merged.notebook,
        () => side,
        at => sources[at].conflicts > 0
      )
    : merged.notebook;
  // A side that has every change keeps its bytes, whatever its layout.
  const same = [ours, theirs].findIndex(side => isSameJson(side, notebook));
  if (same >= 0) {
    copy(inputs[same + 1], emit);
  } else {
    const isSwapped =
      conflicts > 0 && request.isDriver && isTheirsMine(new Git());
    const cells = notebook.cells.map((cell, at) =>
      isSwapped && sources[at].conflicts > 0
        ? { ...cell, source: withTheirsAsMine(cell.source, cell.cell_type) }
        : cell
    );
    writeNotebook({ ...files[1]!, notebook: { ...notebook, cells } }, emit);
  }
  const marked = sources.flatMap((source, at) =>
    source.conflicts > 0 ? at + 1 : []
  );
  if (conflicts > 0) {
    const what = conflicts > 1 ? `${conflicts} conflicts` : 'a conflict';
    const hints = request.isDriver ? hintsFor(name) : [];
    warn([`${name}: ${what} ${inCells(marked)}`, ...hints].join('\n  '));
  }
  return conflicts === 0;
}

function favorOf({ isDriver }: IRequest): Side | undefined {
  return isDriver ? favoredSide(new Git()) : undefined;
}

/** Git sees no markers inside JSON, so `diff --check` misses them, as mergetool does under rerere. */
function hintsFor(name: string): string[] {
  const file = joinWords([name]);
  return [
    `Choose in JupyterLab, or run: git mergetool ${file}`,
    `To see what is left, run: nbscribe check --conflicts ${file}`,
    ...(gitCommandLine().length > 0
      ? []
      : [`For -X ours or -X theirs, also put -c ${FAVOR_KEY}=SIDE after git.`])
  ];
}

/** The notebook, or why it is none. */
function tryReading(bytes: IBytes): INotebookFile | string {
  try {
    const file = readNotebook(bytes);
    const untyped = cellsOf(file.notebook).findIndex(
      cell => typeof cell.cell_type !== 'string'
    );
    return untyped < 0 ? file : `cell ${untyped + 1} has no type`;
  } catch (error) {
    if (error instanceof MalformedNotebookError) {
      return error.message;
    }
    throw error;
  }
}

function isFormat4({ notebook }: INotebookFile): boolean {
  return (
    SCANNED_ACCESS.parse(notebook.nbformat ?? 4) === 4 &&
    !hasWorksheets(notebook)
  );
}

/** As text if that leaves a notebook. Otherwise ours stays, and is a conflict. */
function mergeOtherFormat(request: IRequest, emit: Emit): boolean {
  let isClean = false;
  const merged = spool(collect => (isClean = mergeAsText(request, collect)));
  return using(merged, ({ bytes }) => {
    isClean &&= typeof tryReading(bytes) !== 'string';
    copy(isClean ? bytes : request.inputs[1], emit);
    if (!isClean) {
      warn(
        `${request.name}: a conflict, and none of their changes is in the file: only notebooks of format 4 are merged by cell`
      );
    }
    return isClean;
  });
}

function mergeAsText(request: IRequest, emit: Emit): boolean {
  const { inputs, name } = request;
  const [base, ours, theirs] = request.paths;
  const side = favorOf(request);
  const flags = [
    ...['ours', 'base', 'theirs'].flatMap(label => ['-L', label]),
    ...(side ? [`--${side}`] : [])
  ];
  return using(scratchFile(), ({ fd }) => {
    const { ok, stderr } = new Git().try(
      ['merge-file', '--stdout', ...flags, '--', ours, base, theirs],
      { stdout: fd }
    );
    const { size } = fs.fstatSync(fd);
    // Git refuses binary files, such as encrypted ones, and then prints nothing.
    const hasRefused = !ok && size === 0;
    if (hasRefused) {
      warn(
        `${name}: left as ours has it: ${stderr.replace(/^(fatal|error): /, '')}`
      );
    }
    copy(hasRefused ? inputs[1] : fileBytes(fd, size), emit);
    return ok;
  });
}
