// Brings the settings that the first release wrote up to date.
import fs from 'node:fs';
import path from 'node:path';
import { DRIVER, driverSettings, installedDriver } from './driver';
import type { Git } from './git';

/**
 * Let the filter find Node and nbscribe again, which cannot be arranged once they are gone.
 * The user's global configuration is left to `add-filter`.
 */
export function addRescue(git: Git, gitFolder: string): void {
  // This runs with each git command, so it starts no process unless there is work.
  const file = path.join(gitFolder, 'config');
  const text = fs.existsSync(file) ? fs.readFileSync(file, 'latin1') : '';
  if (
    !text.includes(' filter-process') ||
    /^\s*process = "start\(\)/m.test(text)
  ) {
    return;
  }
  const { scope, parsed, hasRescue } = installedDriver(git) ?? {};
  if (scope !== 'local' || !parsed || hasRescue) {
    return;
  }
  const settings = driverSettings(parsed);
  // The script comes before the commands that call it.
  for (const name of ['rescue', 'clean', 'process']) {
    const key = `filter.${DRIVER}.${name}`;
    if (!git.try(['config', '--local', key, settings[key]]).ok) {
      return;
    }
  }
}
