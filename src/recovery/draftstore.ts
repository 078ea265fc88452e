// The drafts in the browser's IndexedDB. docs/formats.md describes the format.
import {
  createStore,
  delMany,
  get,
  promisifyRequest,
  setMany,
  type UseStore
} from 'idb-keyval';
import { isJsonObject } from '../core/json';
import { withoutResults } from '../core/notebook/withoutresults';
import { untrustedNotebook, type INotebook } from '../core/notebook/value';
import type { Bulk, IDraftContent } from './draft';

const VERSION = 1;
export const MAX_DRAFTS = 30;
export const MAX_DRAFT_AGE_MS = 30 * 24 * 3600 * 1000;

const INFO = 'info:';
const CONTENT = 'content:';
const BASE = 'base:';

export interface IDraftInfo {
  /** One for each time that a notebook is opened, so that two tabs never share a draft. */
  readonly id: string;
  /** Tells apart the servers that have had this origin. */
  readonly server: string;
  readonly path: string;
  /** In milliseconds since 1970. */
  readonly time: number;
  /** The hash of the file that was being edited, if the server gave one. */
  readonly base: string | null;
}

/** Its operations take effect in the order of their calls. */
export class DraftStore {
  constructor(name = 'nbscribe-drafts') {
    this._store = createStore(name, 'drafts');
  }

  /** The drafts that this release can read, the latest first. */
  async list(): Promise<IDraftInfo[]> {
    const range = IDBKeyRange.bound(INFO, `${INFO}\uffff`);
    const records = await this._store('readonly', store =>
      promisifyRequest<unknown[]>(store.getAll(range))
    );
    return records.filter(isInfo).sort((a, b) => b.time - a.time);
  }

  /** @throws If the draft is gone or malformed. */
  async read(id: string): Promise<IDraftContent> {
    const record: unknown = await get(CONTENT + id, this._store);
    if (!isJsonObject(record) || !Array.isArray(record.omitted)) {
      throw new Error(`The draft ${id} is malformed.`);
    }
    return {
      notebook: untrustedNotebook(record.notebook),
      omitted: record.omitted as Bulk[]
    };
  }

  /** The notebook that a draft's edits were made to, without results, if it has that. */
  async readBase(id: string): Promise<INotebook | null> {
    const record: unknown = await get(BASE + id, this._store);
    return record ? untrustedNotebook(record) : null;
  }

  /** @param base Left as it is if not given, since it changes only with the file. */
  write(
    info: IDraftInfo,
    content: IDraftContent,
    base?: INotebook | null
  ): Promise<void> {
    const records: [string, unknown][] = [
      [INFO + info.id, { ...info, version: VERSION }],
      [CONTENT + info.id, content]
    ];
    if (base !== undefined) {
      records.push([BASE + info.id, base]);
    }
    return setMany(records, this._store);
  }

  delete(id: string): Promise<void> {
    return delMany([INFO + id, CONTENT + id, BASE + id], this._store);
  }

  /** Leave only the sources in the drafts of a notebook. A malformed one is deleted. */
  async eraseOutputs(server: string, path: string): Promise<void> {
    for (const info of await this.list()) {
      if (info.server === server && info.path === path) {
        await this.read(info.id).then(
          ({ notebook, omitted }) =>
            this.write(info, {
              notebook: untrustedNotebook(withoutResults(notebook)),
              omitted: [...new Set<Bulk>(['outputs', ...omitted])]
            }),
          () => this.delete(info.id)
        );
      }
    }
  }

  /** Drop the drafts that are too old or too many. */
  async prune(now = Date.now()): Promise<void> {
    const doomed = (await this.list()).filter(
      ({ time }, rank) => rank >= MAX_DRAFTS || now - time > MAX_DRAFT_AGE_MS
    );
    await Promise.all(doomed.map(({ id }) => this.delete(id)));
  }

  private _store: UseStore;
}

function isInfo(record: unknown): record is IDraftInfo {
  return (
    isJsonObject(record) &&
    record.version === VERSION &&
    Number.isFinite(record.time) &&
    [record.id, record.server, record.path].every(x => typeof x === 'string')
  );
}
