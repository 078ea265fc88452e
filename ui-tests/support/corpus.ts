import fs from 'node:fs';
import path from 'node:path';

/** Other people's notebooks, which are not part of the project. */
const FOLDER = process.env.NBSCRIBE_CORPUS ?? '';

export const NO_CORPUS =
  'There is no folder of real notebooks: set NBSCRIBE_CORPUS.';

/** The paths of those that are JSON; empty if no folder is named. */
export function corpus(): string[] {
  const names = FOLDER
    ? fs.readdirSync(FOLDER, { recursive: true, encoding: 'utf8' })
    : [];
  return names
    .filter(name => name.endsWith('.ipynb'))
    .sort()
    .map(name => path.join(FOLDER, name))
    .filter(isJson);
}

function isJson(file: string): boolean {
  try {
    JSON.parse(fs.readFileSync(file, 'utf8'));
    return true;
  } catch {
    return false;
  }
}
