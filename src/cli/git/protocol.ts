// Git's long-running filter protocol; see gitattributes(5).
import type { IBytes } from '../../core/jsonstream/bytes';
import { Exit, Failure, toFailure } from '../failure';
import { spool, using } from '../io/input';
import { warn } from '../io/terminal';
import { Delayed } from './delayed';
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

export interface IDelayOptions {
  readonly mayDelay: (request: IRequest) => boolean;
  /** Called when git has written all files but the delayed ones. */
  readonly onWritten: () => void;
}

const CAPABILITIES = ['clean', 'smudge', 'delay'].map(
  name => `capability=${name}`
);

/**
 * Answer git's requests until it closes the pipe. Those of a checkout wait until its other
 * files are written, since the project file and the attributes may be among them.
 */
export function serve(
  handle: Handler,
  { mayDelay, onWritten }: IDelayOptions
): void {
  const delayed = new Delayed();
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
    if (command === 'list_available_blobs') {
      onWritten();
      writer.lines(...delayed.release().map(name => `pathname=${name}`));
      writer.lines('status=success').send();
      continue;
    }
    using(
      spool(emit => reader.content(emit)),
      ({ bytes: content }) => {
        const request = { command, file, content, details };
        if (mayDelay(request) && delayed.add(request)) {
          writer.lines('status=delayed').send();
          return;
        }
        let hasReplied = false;
        try {
          handle(delayed.take(file) ?? request, result => {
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
