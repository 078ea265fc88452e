// Brings the settings that earlier releases wrote up to date.
import fs from 'node:fs';
import path from 'node:path';
import {
  DRIVER,
  driverSettings,
  installedDriver,
  MERGE_KEY,
  type IInstalled
} from './driver';
import type { Git } from './git';

/** How the merge driver ended before it could fail a merge as a whole. */
const UNGUARDED_MERGE = / merge --driver --name=%P -- %O %A %B"?$/m;

/** The sections of git's configuration that an earlier release wrote otherwise. */
export function outdatedSections(
  git: Git,
  { scope, parsed, hasRescue }: IInstalled
): string[] {
  const merge = parsed && git.config(`--${scope}`, MERGE_KEY);
  return [
    ...(parsed && !hasRescue ? [`filter.${DRIVER}.`] : []),
    ...(merge && UNGUARDED_MERGE.test(merge) ? ['merge.'] : [])
  ];
}

/**
 * Prepare for the day when Node or nbscribe has moved, which cannot be done once they are gone.
 * The user's global configuration is left to `add-filter`.
 */
export function upgradeSettings(git: Git, gitFolder: string): void {
  // This runs with each git command, so it starts no process unless there is work.
  const file = path.join(gitFolder, 'config');
  const text = fs.existsSync(file) ? fs.readFileSync(file, 'latin1') : '';
  if (
    !text.includes(' filter-process') ||
    (/^\s*process = "start\(\)/m.test(text) && !UNGUARDED_MERGE.test(text))
  ) {
    return;
  }
  const installed = installedDriver(git);
  if (installed?.scope !== 'local' || !installed.parsed) {
    return;
  }
  const sections = outdatedSections(git, installed);
  Object.entries(driverSettings(installed.parsed))
    .filter(([key]) => sections.some(section => key.startsWith(section)))
    .filter(([key]) => !key.endsWith('.required'))
    .every(([key, value]) => git.try(['config', '--local', key, value]).ok);
}
