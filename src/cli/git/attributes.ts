// nbscribe's line in a gitattributes file, and the lines of others.
import fs from 'node:fs';
import path from 'node:path';
import { attempt, Exit } from '../failure';
import { replaceFile } from '../io/output';
import { DRIVER } from './driver';

/** What nbscribe's line can set. Where another line sets one of them, that line counts. */
export const ATTRIBUTES = ['filter', 'diff', 'merge'] as const;

export type Attribute = (typeof ATTRIBUTES)[number];

/** A name to ask git about, standing for any notebook. */
export const ANY_NOTEBOOK = 'notebook.ipynb';

const PATTERN = '*.[iI][pP][yY][nN][bB]';

/** The filters that do nbscribe's job. Where one has all notebooks, nbscribe replaces it. */
const CLEANERS = ['nb-clean', 'nbstripout', 'nbwipers'];

export function ourLine(attributes: readonly Attribute[] = ATTRIBUTES): string {
  return [PATTERN, ...attributes.map(name => `${name}=${DRIVER}`)].join(' ');
}

export function isOurs(line: string): boolean {
  const { pattern, settings } = parseLine(line);
  return (
    pattern === PATTERN &&
    settings[0] === `filter=${DRIVER}` &&
    settings.every(item => item.endsWith(`=${DRIVER}`))
  );
}

/** Whether a line gives all notebooks to another cleaner. */
export function isReplaced(line: string): boolean {
  const { pattern, settings } = parseLine(line);
  return (
    pattern === '*.ipynb' &&
    CLEANERS.some(name => settings.includes(`filter=${name}`))
  );
}

/** Which of `ATTRIBUTES` a line sets, unsets or resets. */
export function attributesOf(line: string): Attribute[] {
  const names = parseLine(line).settings.flatMap(item =>
    item === 'binary' ? ['diff', 'merge'] : item.replace(/^[-!]|=.*/g, '')
  );
  return ATTRIBUTES.filter(name => names.includes(name));
}

/**
 * False only if the line is sure not to concern a notebook. Git has the last word.
 *
 * @param file Its path from the line's folder; without one, any notebook.
 */
export function mayMatch(line: string, file?: string): boolean {
  const pattern = parseLine(line).pattern.toLowerCase();
  const extension = /\.(\w+)$/.exec(pattern)?.[1] ?? 'ipynb';
  const folder = /^\/?([\w./-]+\/)/.exec(pattern)?.[1] ?? '';
  return (
    pattern.startsWith('[attr]') ||
    (extension === 'ipynb' && (file?.toLowerCase().startsWith(folder) ?? true))
  );
}

export function hasOurLine(file: string): boolean {
  return linesOf(file).some(isOurs);
}

/** Put the line before those that should outrank it: in one file, the later line counts. */
export function addOurLine(file: string, line: string): void {
  const lines = linesOf(file);
  const ending = lines[0]?.endsWith('\r\n') ? '\r\n' : '\n';
  const others = lines.filter(each => !isOurs(each));
  let rival = others.findIndex(
    each => attributesOf(each).length > 0 && mayMatch(each)
  );
  // A comment belongs to the line below it.
  while (others[rival - 1]?.startsWith('#')) {
    rival--;
  }
  const present = lines.findIndex(isOurs);
  const at = Math.max(
    Math.min(...[rival, present, others.length].filter(index => index >= 0)),
    others.findLastIndex(isReplaced) + 1
  );
  const ended = others.map((each, index) =>
    index < at && !each.endsWith('\n') ? each + ending : each
  );
  saveLines(file, ended.toSpliced(at, 0, line + ending));
}

/** @returns Whether it was there. */
export function removeOurLine(file: string): boolean {
  return removeLines(file, isOurs);
}

/**
 * Take attributes from other tools, at the user's wish: by a second line, which stands last so
 * that it counts. What an earlier one took stays taken.
 */
export function addTakeover(file: string, names: readonly Attribute[]): void {
  const lines = linesOf(file);
  const ending = lines[0]?.endsWith('\r\n') ? '\r\n' : '\n';
  const taken = [...names, ...lines.filter(isTakeover).flatMap(attributesOf)];
  saveLines(file, [
    ...lines
      .filter(line => !isTakeover(line))
      .map(line => (line.endsWith('\n') ? line : line + ending)),
    ourLine(ATTRIBUTES.filter(name => taken.includes(name))) + ending
  ]);
}

/** @returns Whether it was there. */
export function removeTakeover(file: string): boolean {
  return removeLines(file, isTakeover);
}

function isTakeover(line: string): boolean {
  const { pattern, settings } = parseLine(line);
  return (
    pattern === PATTERN &&
    settings.length > 0 &&
    settings.every(item => [`diff=${DRIVER}`, `merge=${DRIVER}`].includes(item))
  );
}

function removeLines(file: string, isGone: (line: string) => boolean): boolean {
  const lines = linesOf(file);
  const others = lines.filter(line => !isGone(line));
  saveLines(file, others);
  return others.length < lines.length;
}

// As Latin-1, other tools' lines keep their bytes in any encoding.
export function splitLines(bytes: Uint8Array): string[] {
  const text = Buffer.from(bytes).toString('latin1');
  return text.replace(/^\xef\xbb\xbf/, '').match(/[^\n]*\n|[^\n]+/g) ?? [];
}

export function linesOf(file: string): string[] {
  return attempt(file, Exit.configuration, () =>
    fs.existsSync(file) ? splitLines(fs.readFileSync(file)) : []
  );
}

/** Write the file if that changes it, and delete it if nothing is left. */
export function saveLines(file: string, lines: readonly string[]): void {
  const text = lines.join('');
  if (text === linesOf(file).join('')) {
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

function parseLine(line: string): { pattern: string; settings: string[] } {
  const [pattern = '', ...settings] =
    line.match(/"(?:[^"\\]|\\.)*"|[^ \t\r\n]+/g) ?? [];
  return { pattern, settings: pattern.startsWith('#') ? [] : settings };
}
