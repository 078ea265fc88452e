import { usage } from '../arguments';
import { Report } from '../diff/report';
import { pairsOf } from '../diff/versions';
import { Exit, toFailure } from '../failure';
import { toStandardOutput } from '../io/output';
import { warn } from '../io/terminal';
import type { ICommand } from './command';

export const diff: ICommand = {
  switches: ['staged'],
  values: ['color'],
  takesPaths: true,
  help: `Usage: nbscribe diff [FLAGS] A B
       nbscribe diff [FLAGS] [REVISION [REVISION]] [PATH...]

Show the cells, words and values that differ. A and B are files, or as in
HEAD:report.ipynb. Revisions and paths mean what they do to git diff.
Exit with 0 if nothing differs, with 1 if something does, and with 2 on trouble.

  --staged      Compare git's index with HEAD, or with the revision
  --color WHEN  always, never, or auto: on a terminal, unless NO_COLOR is set`,

  run({ paths, switches, values }) {
    const report = new Report(hasColour(values.get('color') ?? 'auto'));
    let exitCode: number = Exit.ok;
    let separator = '';
    for (const pair of pairsOf(paths, switches.has('staged'))) {
      try {
        const lines = report.lines(...pair());
        if (lines.length > 0) {
          toStandardOutput(`${separator}${lines.join('\n')}\n`);
          separator = '\n';
          exitCode ||= Exit.dirty;
        }
      } catch (error) {
        warn(toFailure(error).message);
        exitCode = Exit.trouble;
      }
    }
    return exitCode;
  }
};

function hasColour(when: string): boolean {
  if (!['always', 'never', 'auto'].includes(when)) {
    throw usage('--color must be always, never or auto');
  }
  const { NO_COLOR, TERM } = process.env;
  return when === 'auto'
    ? !NO_COLOR && TERM !== 'dumb' && !!process.stdout.isTTY
    : when === 'always';
}
