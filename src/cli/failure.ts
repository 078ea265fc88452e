import { JsonError } from '../core/jsonstream/scanner';
import { MalformedNotebookError } from '../core/notebook/cells';
import { ConflictError } from '../core/notebook/read';
import { OptionError } from '../core/scrub/options';
import { joinWords } from './words';

/** Exit codes. Those from 64 on are sysexits.h's, as in nb-clean. */
export const Exit = {
  ok: 0,
  dirty: 1,
  /** By convention, `diff` exits with this for every failure. */
  trouble: 2,
  usage: 64,
  malformed: 65,
  noInput: 66,
  unavailable: 69,
  internal: 70,
  cannotCreate: 73,
  io: 74,
  configuration: 78
} as const;

/** An error with a message for the user, and the exit code that goes with it. */
export class Failure extends Error {
  constructor(
    readonly exitCode: number,
    message: string
  ) {
    super(message);
  }
}

/** `ENOENT` and the like, if the operating system raised this error. */
export function systemCode(error: unknown): string | undefined {
  const { code, syscall } = (error ?? {}) as NodeJS.ErrnoException;
  return syscall === undefined ? undefined : code;
}

/**
 * Explain any error.
 *
 * @param subject The file that was being worked on.
 * @param systemExit The exit code if the operating system raised it.
 */
export function toFailure(
  error: unknown,
  subject?: string,
  systemExit: number = Exit.io
): Failure {
  if (error instanceof Failure) {
    return error;
  }
  if (error instanceof OptionError) {
    const isInNotebook = error.file === subject;
    const code = isInNotebook ? Exit.malformed : Exit.configuration;
    return new Failure(code, error.message);
  }
  const prefix = subject === undefined ? '' : `${subject}: `;
  if (error instanceof ConflictError && subject !== undefined) {
    const command = joinWords(['git', 'checkout', '-m', subject]);
    return new Failure(
      Exit.malformed,
      `${prefix}${error.message}. After nbscribe add-filter, this merges it again by cell: ${command}`
    );
  }
  if (error instanceof MalformedNotebookError || error instanceof JsonError) {
    return new Failure(Exit.malformed, prefix + error.message);
  }
  const { message, stack } = error as Error;
  if (systemCode(error)) {
    // Node says "ENOENT: no such file or directory, open 'a.ipynb'".
    const reason = /^\w+: ([^,]+),/.exec(message)?.[1] ?? message;
    return new Failure(systemExit, prefix + reason);
  }
  return new Failure(Exit.internal, `${prefix}unexpected ${stack ?? error}`);
}

/** Run `action`, explaining its errors as `toFailure` does. */
export function attempt<T>(
  subject: string,
  systemExit: number,
  action: () => T
): T {
  try {
    return action();
  } catch (error) {
    throw toFailure(error, subject, systemExit);
  }
}
