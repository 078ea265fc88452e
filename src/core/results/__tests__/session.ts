// A notebook on a real kernel, driven as the page drives it, with no browser.
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import {
  buildRequests,
  observerRequest,
  readResults
} from '../../expressions/kernelcode';
import {
  plainText,
  readValue,
  writeValue
} from '../../expressions/storedvalue';
import { findExpressions } from '../../expressions/tokenizer';
import { OUTPUTS } from '../ledger';
import { placesOf } from '../origin';
import { reportIn } from '../run';
import { Tracker } from '../tracker';
import { update } from '../update';
import { Bridge } from './bridge';

const LIMIT = 1_000_000;

export const cell = (
  id: string,
  type: string,
  source: string,
  tags: string[] = []
) => ({
  typed: { id, type, source, tags },
  count: null as number | null,
  /** What it printed and returned. */
  shown: '',
  origin: undefined,
  stored: {}
});
type Cell = ReturnType<typeof cell>;

export class Session {
  readonly folder = fs.mkdtempSync(path.join(os.tmpdir(), 'nbscribe-'));
  cells: Cell[] = [];
  /** The code cells that have run, in order, and "restart" for each restart. */
  ran: string[] = [];
  tracker: Tracker;

  /** Sessions that follow one another may share a bridge, which is slow to start. */
  constructor(readonly options: { observes: boolean; bridge?: Bridge }) {
    this._bridge = options.bridge ?? new Bridge();
    this.tracker = this._newTracker();
  }

  async open(cells: Cell[], files: Record<string, string> = {}) {
    this.cells = cells;
    Object.entries(files).forEach(([name, text]) => this.write(name, text));
    await this.restart();
    return this;
  }

  async close() {
    await (this.options.bridge ? this._call('stop') : this._bridge.close());
    fs.rmSync(this.folder, { recursive: true });
  }

  async restart() {
    await this._call('start', this.folder);
    this.tracker.log.restart();
    this.ran.push('restart');
    await this.catchUp();
  }

  /** Forget all but what the file holds, as a reload of the page does. */
  async reopen() {
    await this.settle();
    this.tracker = this._newTracker();
    await this.settle();
    await this.catchUp();
  }

  async catchUp() {
    const { log } = this.tracker;
    if (this.options.observes) {
      const report = observerRequest('python', true, log.heard);
      const { reply } = await this._call(
        'execute',
        { code: '', silent: true, user_expressions: { report } },
        {}
      );
      if (!reportIn(reply)) {
        throw new Error(JSON.stringify(reply));
      }
      log.catchUp(reportIn(reply)!);
    }
  }

  write(name: string, text: string) {
    const file = path.join(this.folder, name);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, text);
  }

  get(id: string): Cell {
    return this.cells.find(it => it.typed.id === id)!;
  }

  edit(id: string, source: string) {
    this.get(id).typed = { ...this.get(id).typed, source };
  }

  insert(after: string | null, added: Cell) {
    this.cells.splice(
      after ? this.cells.indexOf(this.get(after)) + 1 : 0,
      0,
      added
    );
  }

  delete(id: string) {
    this.cells = this.cells.filter(it => it.typed.id !== id);
  }

  /** Run code that is no cell, and give what it shows. */
  async execute(code: string) {
    return shownBy((await this._call('execute', { code }, {})).outputs);
  }

  /** The same, with the page hearing of it as of a console. */
  async console(code: string) {
    await this.execute(code);
    if (!this.options.observes) {
      this.tracker.log.addCell({ cell: '', source: code, hasFailed: false });
    }
    await this.catchUp();
  }

  /** Gives whether it succeeded. */
  async run(id: string, texts?: (string | undefined)[]): Promise<boolean> {
    const own = this.get(id);
    const { source, type } = own.typed;
    if (type !== 'code') {
      await this._evaluate(own, texts);
      return true;
    }
    const { outputs, reply } = await this._call(
      'execute',
      { code: source, store_history: true },
      { cellId: id }
    );
    const hasFailed = reply.status !== 'ok';
    const run = this.tracker.log.addCell(
      { cell: id, source, hasFailed },
      reportIn(reply)
    );
    const shown = shownBy(outputs);
    this.tracker.addOutputs(
      id,
      reply.execution_count,
      run,
      shown === own.shown
    );
    Object.assign(own, {
      shown,
      count: reply.execution_count,
      origin: undefined
    });
    this.ran.push(id);
    await this.settle();
    return !hasFailed;
  }

  async runAll() {
    const places = placesOf(this.cells.map(it => it.typed));
    const last = this.cells.filter((it, at) => places[at].isLast);
    for (const { typed } of [
      ...this.cells.filter(it => !last.includes(it)),
      ...last
    ]) {
      if (!(await this.run(typed.id))) {
        return;
      }
    }
  }

  update() {
    return update({
      plan: async () => {
        await this.settle();
        return this.tracker.plan(this._views());
      },
      run: async steps =>
        (await this.run(
          steps[0].id,
          steps.map(step => step.text)
        ))
          ? 'done'
          : 'failed',
      failsAnyway: id =>
        this.cells[this.tracker.judge(this._views()).failure?.cell ?? -1]?.typed
          .id === id,
      restart: () => this.restart().then(() => true)
    });
  }

  /** Look at the files, judge, and store all that the verdict says. */
  async settle() {
    const names = [...this._files.keys()];
    const digests =
      names.length > 0 ? await this._call('digests', this.folder, names) : {};
    Object.entries(digests).forEach(([name, it]) => this._files.set(name, it));
    const verdict = this.tracker.judge(this._views());
    for (const write of verdict.writes) {
      const own = this.cells[write.cell];
      if (write.key === OUTPUTS) {
        own.origin = write.origin as never;
      } else {
        own.stored = { ...own.stored, [write.key]: write.value };
      }
      this.tracker.noteWritten(own.typed.id, write);
    }
    return this._files.size > names.length ? this.settle() : verdict;
  }

  /** Each result, with what the page says of it, and what an export and a new kernel do. */
  async results() {
    const { outdated } = await this.settle();
    const exported = this._newTracker().judge(this._views()).outdated;
    const places = placesOf(this.cells.map(it => it.typed));
    const steps = this.cells
      .flatMap(({ typed, shown, stored }, at) =>
        typed.type === 'code'
          ? [
              {
                at,
                key: OUTPUTS,
                ask: { code: typed.source },
                shown: shown || undefined
              }
            ]
          : findExpressions(typed.source).map(({ text, code }) => ({
              at,
              key: text,
              ask: { expression: code } as never,
              shown: textOf(stored[text])
            }))
      )
      .sort(
        (a, b) => Number(places[a.at].isLast) - Number(places[b.at].isLast)
      );
    // What the notebook writes must not reach the folder of the kernel under test.
    const copy = `${this.folder}-copy`;
    fs.cpSync(this.folder, copy, {
      recursive: true,
      filter: file => !file.includes('__pycache__')
    });
    const fresh = await this._call(
      'fresh',
      copy,
      steps.map(step => step.ask)
    );
    fs.rmSync(copy, { recursive: true });
    return steps.flatMap(({ at, key, shown }, index) => {
      const isIt = (it: { cell: number; key: string }) =>
        it.cell === at && it.key === key;
      const right = withoutNoise(fresh.shown[index]);
      // Run All would stop before it, so a mark is due even if it would come out the same.
      const isPastFailure = index > fresh.failures[0];
      const { id } = this.cells[at].typed;
      const reason = outdated.find(isIt)?.reason;
      return shown === undefined
        ? []
        : {
            id,
            key,
            shown,
            right,
            isPastFailure,
            reason,
            isRefused: exported.some(isIt)
          };
    });
  }

  private async _evaluate(own: Cell, texts?: (string | undefined)[]) {
    const { id, source } = own.typed;
    const found = findExpressions(source).filter(
      ({ text }) => texts?.includes(text) ?? true
    );
    const codes = found.map(({ code }) => code);
    const [request] = buildRequests('python', codes, LIMIT, false, id);
    const { outputs, reply } = await this._call(
      'execute',
      { code: request.code, store_history: false },
      {}
    );
    const runs = this.tracker.log.addExpressions(codes, reportIn(reply));
    readResults(request, outputs, reply, LIMIT)!.forEach((value, at) =>
      this.tracker.offer(id, found[at].text, {
        value: writeValue(value),
        run: runs[at]
      })
    );
    await this.settle();
  }

  private _views() {
    return this.cells.map(({ typed, count, shown, origin, stored }) => ({
      typed,
      count,
      origin,
      hasOutputs: !!shown,
      values: new Map(
        (typed.type === 'code' ? [] : findExpressions(typed.source)).map(
          ({ text }) => [text, stored[text]]
        )
      )
    }));
  }

  private _newTracker() {
    const files = this._files;
    return new Tracker({
      files: {
        get: name => (
          files.has(name) || files.set(name, undefined),
          files.get(name)
        ),
        set: (name, digest) =>
          files.set(name, digest === 'absent' ? null : digest)
      },
      language: () => 'python',
      isObserving: () => this.options.observes,
      newToken: randomUUID
    });
  }

  private _call(...request: unknown[]) {
    return this._bridge.call(...request);
  }

  private _bridge: Bridge;
  private _files = new Map();
}

function shownBy(outputs): string {
  const of = (type: string) => outputs.filter(it => it.output_type === type);
  return withoutNoise(
    [
      ...of('stream').map(it => (it.name === 'stdout' ? it.text : '')),
      ...of('execute_result').map(it => it.data['text/plain']),
      ...of('error').map(it => it.ename)
    ].join('')
  );
}

/** Addresses and timings differ from run to run, and a kernel names its lambdas after its files. */
function withoutNoise(text: string): string {
  return text
    .replace(/0x[\da-f]{6,}/g, '0x')
    .replace(/(CPU times|Wall time):.*\n/g, '');
}

/** Errors are refused by every export, so only values count. */
function textOf(attachment: unknown): string | undefined {
  const value = readValue(attachment);
  return value && 'displays' in value
    ? withoutNoise(plainText(value.displays[0]))
    : undefined;
}
