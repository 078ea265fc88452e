// What the user reads: results, warnings and progress.
import fs from 'node:fs';
import { systemCode } from '../failure';
import { STDERR, STDOUT, writeAll } from './descriptors';

const QUIET_SECONDS = 0.5;
const REDRAW_SECONDS = 0.1;
const ERASE_LINE = '\r\x1b[K';

let nextDraw = QUIET_SECONDS;
let isDrawn = false;
let task = '';

/** File names and metadata keys are other people's text, and must not steer the terminal. */
export function printable(text: string): string {
  return text.replace(
    /[^\P{Cc}\n\t]/gu,
    control => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`
  );
}

/** Write for a reader, who may stop reading, as `head` does. */
export function print(fd: number, text: string): void {
  // The console of Windows takes bytes in its own code page. Node's streams give it Unicode.
  const stream =
    process.platform === 'win32' &&
    (fd === STDOUT ? process.stdout : process.stderr);
  if (stream && stream.isTTY) {
    stream.write(text);
    return;
  }
  try {
    writeAll(fd, text);
  } catch (error) {
    if (systemCode(error) !== 'EPIPE') {
      throw error;
    }
  }
}

export function say(text: string): void {
  clearProgress();
  print(STDOUT, `${printable(text)}\n`);
}

export function warn(text: string): void {
  clearProgress();
  print(STDERR, `nbscribe: ${printable(text)}\n`);
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** Say what is being done, once the run has become a long one, and only on a terminal. */
export function showProgress(text: string): void {
  task = text;
  draw('');
}

/** Say how far the task of `showProgress` has got. */
export function showFraction(fraction: number): void {
  if (task) {
    draw(` (${Math.floor(fraction * 100)}%)`);
  }
}

export function clearProgress(): void {
  if (isDrawn) {
    isDrawn = false;
    print(STDERR, ERASE_LINE);
  }
}

/** Setting up Node's stream takes a while, so a pipe or a file is ruled out first. */
function isTerminal(): boolean {
  return fs.fstatSync(STDERR).isCharacterDevice() && process.stderr.isTTY;
}

function draw(suffix: string): void {
  if (process.uptime() < nextDraw) {
    return;
  }
  if (!isTerminal() || process.env.TERM === 'dumb') {
    nextDraw = Infinity;
    return;
  }
  nextDraw = process.uptime() + REDRAW_SECONDS;
  isDrawn = true;
  const room = (process.stderr.columns || 80) - suffix.length - 1;
  const line = printable(task.replaceAll('\n', ' ')).slice(0, room);
  print(STDERR, ERASE_LINE + line + suffix);
}
