// nbscribe's line in a gitattributes file.
import fs from 'node:fs';
import { homedir } from 'node:os';
import path from 'node:path';
import { attempt, Exit } from '../failure';
import { replaceFile } from '../io/output';
import { DRIVER } from './driver';
import type { Git } from './git';

export type Place = 'local' | 'committed' | 'global';

/** A name to ask git about, standing for any notebook. */
export const ANY_NOTEBOOK = 'notebook.ipynb';

const FILTER_LINE = `*.[iI][pP][yY][nN][bB] filter=${DRIVER}`;
const FULL_LINE = `${FILTER_LINE} diff=${DRIVER}`;

export function attributesFile(git: Git, place: Place): string {
  if (place === 'committed') {
    return path.join(git.root(), '.gitattributes');
  }
  if (place === 'local') {
    const file = git.line(['rev-parse', '--git-path', 'info/attributes']);
    return path.resolve(git.folder, file);
  }
  const { XDG_CONFIG_HOME, HOME } = process.env;
  const folder = XDG_CONFIG_HOME || path.join(HOME || homedir(), '.config');
  const setting = ['--includes', '--type=path', 'core.attributesFile'];
  return (
    git.config('--global', ...setting) ??
    (process.env.GIT_CONFIG_NOSYSTEM
      ? undefined
      : git.config('--system', ...setting)) ??
    path.join(folder, 'git', 'attributes')
  );
}

export function hasOurLine(file: string): boolean {
  return linesOf(file).some(isOurs);
}

/**
 * Add the line, or leave it where it is unless a later one gives notebooks another filter.
 *
 * @param withDiff Whether to set the diff driver too, unless this file already sets one.
 */
export function addOurLine(file: string, withDiff: boolean): void {
  const lines = linesOf(file);
  const others = lines.filter(line => !isOurs(line));
  const ending = lines[0]?.endsWith('\r\n') ? '\r\n' : '\n';
  const isFull = withDiff && !others.some(line => sets(line, 'diff'));
  const ours = (isFull ? FULL_LINE : FILTER_LINE) + ending;
  const at = lines.findIndex(isOurs);
  const staysPut =
    at >= 0 && !others.slice(at).some(line => sets(line, 'filter'));
  const ended = others.map(line =>
    line.endsWith('\n') ? line : line + ending
  );
  save(file, lines, ended.toSpliced(staysPut ? at : others.length, 0, ours));
}

/** @returns Whether it was there. */
export function removeOurLine(file: string): boolean {
  const lines = linesOf(file);
  const others = lines.filter(line => !isOurs(line));
  save(file, lines, others);
  return others.length < lines.length;
}

function isOurs(line: string): boolean {
  return [FILTER_LINE, FULL_LINE].includes(line.trim());
}

function sets(line: string, attribute: string): boolean {
  const [pattern, ...settings] = line.trim().split(/\s+/);
  return (
    pattern === '*.ipynb' &&
    settings.some(item => item.startsWith(`${attribute}=`))
  );
}

// As Latin-1, other tools' lines keep their bytes in any encoding.
function linesOf(file: string): string[] {
  const text = attempt(file, Exit.configuration, () =>
    fs.existsSync(file) ? fs.readFileSync(file, 'latin1') : ''
  );
  return text.match(/[^\n]*\n|[^\n]+/g) ?? [];
}

function save(file: string, before: string[], after: string[]): void {
  const text = after.join('');
  if (text === before.join('')) {
    return;
  }
  attempt(file, Exit.cannotCreate, () => {
    if (text === '' && !fs.lstatSync(file).isSymbolicLink()) {
      fs.rmSync(file);
      return;
    }
    fs.mkdirSync(path.dirname(file), { recursive: true });
    const original = fs.statSync(file, { throwIfNoEntry: false });
    replaceFile(file, { original }, emit => emit(Buffer.from(text, 'latin1')));
  });
}
