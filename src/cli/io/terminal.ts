// What the user reads: results, warnings and progress.
import { STDERR, STDOUT, writeAll } from './descriptors';

const QUIET_SECONDS = 0.5;
const REDRAW_SECONDS = 0.1;
const ERASE_LINE = '\r\x1b[K';

let nextDraw = QUIET_SECONDS;
let isDrawn = false;
let task = '';

/** File names and metadata keys are other people's text, and must not steer the terminal. */
function printable(text: string): string {
  return text.replace(
    /[^\P{Cc}\n\t]/gu,
    control => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`
  );
}

export function say(text: string): void {
  clearProgress();
  writeAll(STDOUT, `${printable(text)}\n`);
}

export function warn(text: string): void {
  clearProgress();
  writeAll(STDERR, `nbscribe: ${printable(text)}\n`);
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
    writeAll(STDERR, ERASE_LINE);
  }
}

function draw(suffix: string): void {
  if (process.uptime() < nextDraw) {
    return;
  }
  if (!process.stderr.isTTY || process.env.TERM === 'dumb') {
    nextDraw = Infinity;
    return;
  }
  nextDraw = process.uptime() + REDRAW_SECONDS;
  isDrawn = true;
  const room = (process.stderr.columns || 80) - suffix.length - 1;
  const line = printable(task.replaceAll('\n', ' ')).slice(0, room);
  writeAll(STDERR, ERASE_LINE + line + suffix);
}
