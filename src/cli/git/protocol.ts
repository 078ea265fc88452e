// Git's long-running filter protocol; see gitattributes(5).
import type { IBytes } from '../../core/jsonstream/bytes';
import { Exit, Failure, toFailure } from '../failure';
import { spool, using } from '../io/input';
import { warn } from '../io/terminal';
import { PacketReader, PacketWriter } from './packets';

export interface IRequest {
  readonly command: string;
  /** Relative to the worktree's root, which is the current folder. */
  readonly file: string;
  readonly content: IBytes;
  /** What git adds about the request, such as `blob` and `treeish`. */
  readonly details: ReadonlyMap<string, string>;
}

export type Reply = (content: IBytes) => void;

/** Calls `reply` once, or throws before that to refuse the file. */
export type Handler = (request: IRequest, reply: Reply) => void;

// Nothing is ever delayed, but git offers that only in a checkout, which tells one apart.
const CAPABILITIES = ['clean', 'smudge', 'delay'].map(
  name => `capability=${name}`
);

/** Answer git's requests until it closes the pipe. */
export function serve(handle: Handler): void {
  const reader = new PacketReader();
  const writer = new PacketWriter();
  const greeting = reader.lines();
  if (greeting[0] !== 'git-filter-client' || !greeting.includes('version=2')) {
    throw new Failure(Exit.io, "expected version 2 of git's filter protocol");
  }
  writer.lines('git-filter-server', 'version=2').send();
  const offered = reader.lines();
  writer.lines(...CAPABILITIES.filter(line => offered.includes(line))).send();

  while (!reader.isAtEnd()) {
    const details = new Map(reader.lines().map(splitPair));
    const command = details.get('command') ?? '';
    const file = details.get('pathname') ?? '';
    using(
      spool(emit => reader.content(emit)),
      ({ bytes: content }) => {
        let hasReplied = false;
        try {
          handle({ command, file, content, details }, result => {
            hasReplied = true;
            writer.lines('status=success').content(result).lines().send();
          });
        } catch (error) {
          if (hasReplied) {
            throw error;
          }
          warn(toFailure(error, file).message);
          writer.lines('status=error').send();
        }
      }
    );
  }
}

function splitPair(line: string): [string, string] {
  const equals = line.indexOf('=');
  return [line.slice(0, equals), line.slice(equals + 1)];
}
