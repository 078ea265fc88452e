// Whether the filter works in a repository, and what to do if not.
import fs from 'node:fs';
import { ANY_NOTEBOOK } from './attributes';
import {
  DRIVER,
  filterArguments,
  installedDriver,
  joinWords,
  REQUIRED_KEY,
  type IInstalled
} from './driver';
import type { Git } from './git';

export interface IProblem {
  readonly text: string;
  readonly remedy: string;
}

export interface IDiagnosis {
  readonly installed?: IInstalled;
  readonly problems: readonly IProblem[];
}

const CLEAN_NOTEBOOK =
  '{"cells":[],"metadata":{},"nbformat":4,"nbformat_minor":5}';

/** @param isRepository If not, only the configuration is looked at. */
export function diagnose(git: Git, isRepository = true): IDiagnosis {
  const installed = installedDriver(git);
  const [filter] = isRepository ? git.attribute('filter', [ANY_NOTEBOOK]) : [];
  if (!installed) {
    const text =
      'The attributes name the filter, but it is not installed: outputs get committed.';
    const problem = { text, remedy: 'Run: nbscribe add-filter' };
    return { problems: filter === DRIVER ? [problem] : [] };
  }
  const problems: IProblem[] = [];
  const scope = installed.scope === 'global' ? ['--global'] : [];
  const flags = installed.parsed ? filterArguments(installed.parsed) : [];
  const reinstall = (...where: string[]): string =>
    `Run: ${joinWords(['nbscribe', 'add-filter', ...where, ...flags])}`;
  const remedy = reinstall(...scope);
  const missing = installed.parsed?.files.find(file => !fs.existsSync(file));
  if (missing) {
    problems.push({
      text: `The filter starts ${missing}, which is gone.`,
      remedy
    });
  } else if (filter === DRIVER) {
    const args = ['hash-object', '--stdin', `--path=${ANY_NOTEBOOK}`];
    const { ok, stderr } = git.try(args, { input: CLEAN_NOTEBOOK });
    if (!ok) {
      problems.push({
        text: `The filter fails: ${stderr.split('\n')[0]}`,
        remedy
      });
    }
  }
  if (git.config('--type=bool', REQUIRED_KEY) !== 'true') {
    const text =
      'The filter is not required, so if it fails, outputs get committed.';
    problems.push({ text, remedy });
  }
  if (filter !== undefined && filter !== DRIVER) {
    const isOther = !['unspecified', 'unset'].includes(filter);
    problems.push({
      text: isOther
        ? `Notebooks go through the filter ${filter} instead.`
        : 'No attribute sends notebooks through the filter.',
      remedy: reinstall()
    });
  }
  return { installed, problems };
}
