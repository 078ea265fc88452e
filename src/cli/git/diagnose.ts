// Whether the filter works in a repository, and what to do if not.
import fs from 'node:fs';
import { joinWords } from '../words';
import { isDriver } from './claims';
import {
  DRIVER,
  filterArguments,
  installedDriver,
  REQUIRED_KEY,
  type IInstalled
} from './driver';
import type { Git } from './git';
import { SAMPLES, type Repository } from './repository';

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

/** The command that installs a filter again, with its flags. */
export function reinstallation(
  { parsed }: IInstalled,
  ...where: string[]
): string {
  const flags = parsed ? filterArguments(parsed) : [];
  return `Run: ${joinWords(['nbscribe', 'add-filter', ...where, ...flags])}`;
}

/** @param repository Without one, only the configuration is looked at. */
export function diagnose(git: Git, repository?: Repository): IDiagnosis {
  const installed = installedDriver(git);
  const files = [...SAMPLES, ...(repository?.notebooks ?? [])];
  const filters = repository?.filtersOf(files) ?? [];
  const filtered = files[filters.indexOf(DRIVER)] as string | undefined;
  if (!installed) {
    const text =
      'The attributes name the filter, but it is not installed: outputs get committed.';
    const problem = { text, remedy: 'Run: nbscribe add-filter' };
    return { problems: filtered ? [problem] : [] };
  }
  const problems: IProblem[] = [];
  const scope = installed.scope === 'global' ? ['--global'] : [];
  const remedy = reinstallation(installed, ...scope);
  const missing = installed.parsed?.files.find(file => !fs.existsSync(file));
  if (missing) {
    problems.push({
      text: `The filter starts ${missing}, which is gone.`,
      remedy
    });
  } else if (filtered) {
    const args = ['hash-object', '--stdin', `--path=${filtered}`];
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
  if (repository && !filtered) {
    problems.push({
      text: isDriver(filters[0])
        ? `Notebooks go through the filter ${filters[0]} instead.`
        : 'No attribute sends notebooks through the filter.',
      remedy: reinstallation(installed)
    });
  }
  return { installed, problems };
}
