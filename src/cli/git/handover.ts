// A notebook that reached the filter although it has another filter, or an exemption.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { Exit, Failure } from '../failure';
import { writeAll } from '../io/descriptors';
import { fileBytes, scratchFile, using } from '../io/input';
import { copy } from '../io/output';
import { joinWords } from '../words';
import { isDriver } from './claims';
import type { Git } from './git';
import type { IRequest, Reply } from './protocol';

/** Do what git would have done, had the notebook's attribute been `filter`. */
export function handOver(
  git: Git,
  filter: string,
  { command, file, content }: IRequest,
  reply: Reply
): void {
  const setting = (name: string, ...flags: string[]): string | undefined =>
    isDriver(filter)
      ? git.config(...flags, `filter.${filter}.${name}`)
      : undefined;
  const refusal = (problem: string): Failure =>
    new Failure(
      Exit.configuration,
      `${file}: its filter ${filter} ${problem}. If git stops here again, run: nbscribe status`
    );
  const script = setting(command);
  if (!script) {
    if (setting('process') || setting('required', '--type=bool') === 'true') {
      throw refusal('can be run by git alone');
    }
    reply(content);
    return;
  }
  const expanded = script.replace(/%[%f]/g, code =>
    code === '%f' ? joinWords([file]) : '%'
  );
  using(scratchFile(), input =>
    using(scratchFile(), output => {
      let position = 0;
      copy(content, chunk => {
        writeAll(input.fd, chunk, position);
        position += chunk.length;
      });
      const { status } = spawnSync('sh', ['-c', expanded], {
        stdio: [input.fd, output.fd, 'inherit'],
        windowsHide: true
      });
      if (status !== 0) {
        throw refusal('failed');
      }
      reply(fileBytes(output.fd, fs.fstatSync(output.fd).size));
    })
  );
}
