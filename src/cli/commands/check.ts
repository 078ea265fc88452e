import type { IBytes } from '../../core/jsonstream/bytes';
import { usage, type IArguments } from '../arguments';
import { Exit, type Failure } from '../failure';
import { withStagedNotebooks } from '../git/blobs';
import { STDOUT } from '../io/descriptors';
import { openFile, openStandardInput, using } from '../io/input';
import { clearProgress, print, say } from '../io/terminal';
import {
  checkFindings,
  describeFinding,
  type IFinding
} from '../notebook/findings';
import { findingsOf } from '../notebook/cleaning';
import { readNotebook } from '../../core/notebook/read';
import type { Rules } from '../notebook/rules';
import { Rulebook } from '../project';
import {
  BATCH_SYNTAX,
  forEachNotebook,
  notebooksOf,
  standardInputName
} from './batch';
import type { ICommand } from './command';

interface IReport {
  readonly file: string;
  readonly findings: readonly IFinding[];
  readonly error?: { readonly code: number; readonly message: string };
}

export const check: ICommand = {
  ...BATCH_SYNTAX,
  switches: [...BATCH_SYNTAX.switches, 'json', 'staged', 'conflicts'],
  help: `Usage: nbscribe check [FLAGS] [PATH...]

List what clean would remove from notebooks, folders or standard input, and
any unresolved merge conflicts. Exit with 1 if there is anything.

  --staged               Look at git's index, not at the files
  --conflicts            List only the conflicts, as git diff --check does
  --json                 Print the findings as JSON
  --hidden               Include hidden files and folders
  --no-ignore            Include what git ignores
  --stdin-filename PATH  Name standard input, and use that path's project file`,

  run(args) {
    const rulebook = new Rulebook(args.rules);
    const isJson = args.switches.has('json');
    const reports: IReport[] = [];
    let isDirty = false;
    const rulesFor = (file: string, bytes: IBytes): Rules => {
      try {
        return rulebook.rulesFor(file);
      } catch (mistake) {
        // What is wrong with the notebook itself comes first.
        readNotebook(bytes);
        throw mistake;
      }
    };
    const inspect = (file: string, bytes: IBytes): void => {
      const findings = args.switches.has('conflicts')
        ? checkFindings(readNotebook(bytes).notebook, [])
        : findingsOf(bytes, rulesFor(file, bytes));
      isDirty ||= findings.length > 0;
      if (isJson) {
        reports.push({ file, findings });
      } else if (findings.length > 0) {
        say(
          findings.map(item => `${file}: ${describeFinding(item)}`).join('\n')
        );
      }
    };
    const exitCode = inspectAll(
      args,
      inspect,
      (file, { exitCode: code, message }) =>
        reports.push({ file, findings: [], error: { code, message } })
    );
    if (isJson) {
      clearProgress();
      print(
        STDOUT,
        `${JSON.stringify({ version: 1, files: reports }, null, 2)}\n`
      );
    }
    return exitCode || (isDirty ? Exit.dirty : Exit.ok);
  }
};

function inspectAll(
  args: IArguments,
  inspect: (file: string, bytes: IBytes) => void,
  onFailure: (file: string, failure: Failure) => void
): number {
  if (args.switches.has('staged')) {
    if (args.values.has('stdin-filename')) {
      throw usage('--staged does not read standard input');
    }
    return withStagedNotebooks(args.paths, staged =>
      forEachNotebook(
        staged,
        item => inspect(item.file, item.read()),
        onFailure
      )
    );
  }
  const name = standardInputName(args);
  return forEachNotebook(
    name === null ? notebooksOf(args) : [{ file: name }],
    ({ file }) =>
      using(
        name === null ? openFile(file, 'later') : openStandardInput(),
        input => inspect(file, input.bytes)
      ),
    onFailure
  );
}
