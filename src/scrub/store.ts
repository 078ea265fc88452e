import type { Contents } from '@jupyterlab/services';
import { isJsonObject, isSameJson, type JsonObject } from '../core/json';
import {
  blobsOf,
  NOTHING_KEPT,
  parseBlobs,
  type IManifest,
  type KeptBlob
} from '../core/scrub/kept';
import { ServerRoute } from '../host/server';

export interface IStored extends IManifest {
  /** The bytes of each blob that the store has, by key. */
  readonly sizes: Record<string, number>;
}

/** A payload that the server has seen. It has no key if there was no room for it. */
interface ISent {
  readonly payload: JsonObject;
  readonly key: string | null;
}

/** One notebook's connection to the server's store, which never sends an output twice. */
export class StoreClient {
  constructor(contents: Contents.IManager) {
    this._route = new ServerRoute(contents, 'kept-outputs');
    this._blobs = new ServerRoute(contents, 'kept-blobs');
  }

  serves(path: string): boolean {
    return this._route.serves(path);
  }

  async read(path: string): Promise<IStored> {
    const answer = this.serves(path)
      ? await this._route.request<{ manifest: IStored | null }>('GET', path)
      : undefined;
    return answer?.manifest ?? { ...NOTHING_KEPT, sizes: {} };
  }

  /** Those of the blobs that are whole. */
  async readBlobs(
    path: string,
    keys: string[]
  ): Promise<Map<KeptBlob, JsonObject>> {
    const texts =
      keys.length > 0
        ? await this._blobs.request<Record<string, string>>('POST', path, {
            keys
          })
        : {};
    const found = parseBlobs(texts);
    this._remember([...found].map(([key, payload]) => ({ key, payload })));
    return found;
  }

  /**
   * Replace the store of `path`.
   *
   * @param source A notebook whose store or file has the blobs that this store lacks.
   * @returns How many blobs could not be kept, parked ones aside.
   */
  async write(
    path: string,
    manifest: IManifest,
    source?: string
  ): Promise<number> {
    const blobs = blobsOf(manifest);
    const put = async (sent: typeof blobs): Promise<(string | null)[]> => {
      const cells = manifest.cells.map((cell, at) => ({
        ...cell,
        blob: sent[at]
      }));
      const widgets = sent.slice(cells.length);
      const body = { manifest: { ...manifest, cells, widgets }, source };
      return (
        await this._route.request<{ keys: (string | null)[] }>(
          'PUT',
          path,
          body
        )
      ).keys;
    };
    const known = blobs.map(blob =>
      isJsonObject(blob) ? this._find(blob) : undefined
    );
    // What found no room is tried again only once something else has left.
    const hasRoom = new Set(known.filter(Boolean)).size < this._sentCount;
    const foundNoRoom = (at: number): boolean =>
      known[at]?.key === null && !hasRoom && at < manifest.cells.length;
    let keys = await put(
      blobs.map((blob, at) =>
        foundNoRoom(at) ? null : (known[at]?.key ?? blob)
      )
    );
    if (known.some((sent, at) => sent?.key && !keys[at])) {
      // The store was purged or evicted meanwhile.
      keys = await put(blobs.map((blob, at) => keys[at] ?? blob));
    }
    this._remember(
      blobs.flatMap((payload, at) =>
        isJsonObject(payload) ? [{ payload, key: keys[at] }] : []
      )
    );
    return blobs.filter(
      (blob, at) => blob && !keys[at] && !manifest.cells[at]?.parked
    ).length;
  }

  /** The key of a blob that was last read or written. */
  keyOf(blob: KeptBlob): string | undefined {
    return isJsonObject(blob) ? (this._find(blob)?.key ?? undefined) : blob;
  }

  async distrust(path: string): Promise<void> {
    await this._route.request('PATCH', path, {});
  }

  /** @returns The bytes freed. */
  async purge(path: string, scope: 'notebook' | 'folder'): Promise<number> {
    this._remember([]);
    return (
      await this._route.request<{ freed: number }>('DELETE', path, undefined, {
        scope
      })
    ).freed;
  }

  // Comparing is far quicker than hashing: the model hands out the very same strings.
  private _find(payload: JsonObject): ISent | undefined {
    return this._sent
      .get(textLength(payload))
      ?.find(sent => isSameJson(sent.payload, payload));
  }

  private _remember(all: ISent[]): void {
    this._sent.clear();
    this._sentCount = 0;
    for (const sent of all) {
      if (!this._find(sent.payload)) {
        const length = textLength(sent.payload);
        this._sent.set(length, [...(this._sent.get(length) ?? []), sent]);
        this._sentCount++;
      }
    }
  }

  private _blobs: ServerRoute;
  private _route: ServerRoute;
  private _sent = new Map<number, ISent[]>();
  private _sentCount = 0;
}

function textLength(value: unknown): number {
  if (typeof value === 'object' && value !== null) {
    return Object.values(value).reduce<number>(
      (sum, item) => sum + textLength(item),
      0
    );
  }
  return typeof value === 'string' ? value.length : 1;
}
