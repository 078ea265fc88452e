import type { Contents } from '@jupyterlab/services';
import type { JsonObject } from '../core/json';
import { untrustedNotebook, type INotebook } from '../core/notebook/value';
import { parseBlobs, type IManifest } from '../core/scrub/kept';
import { withAllKept } from '../core/scrub/reattach';
import { ServerRoute } from '../host/server';
import type { IVersion } from './versions';

export type Label = Partial<Pick<IVersion, 'kind' | 'name' | 'reason'>>;

export interface IListing {
  /** The latest first. */
  readonly versions: IVersion[];
  /** Why there is no history in this folder, if so. */
  readonly problem: string;
}

/** The server's history of any notebook, open or not. */
export class HistoryClient {
  constructor(contents: Contents.IManager) {
    this._route = new ServerRoute(contents, 'history');
  }

  serves(path: string): boolean {
    return this._route.serves(path) && path.endsWith('.ipynb');
  }

  async list(path: string): Promise<IListing> {
    const listing = await this._route.request<IListing>('GET', path);
    return { ...listing, versions: listing.versions.reverse() };
  }

  /** A version with its results, wherever those were kept. */
  async read(path: string, { id, results }: IVersion): Promise<INotebook> {
    if (!results) {
      return untrustedNotebook(
        await this._route.request('GET', path, undefined, { id })
      );
    }
    const { notebook, kept } = await this._route.request<{
      notebook: JsonObject;
      kept: { manifest: IManifest; blobs: Record<string, string> };
    }>('GET', path, undefined, { id, results: 'true' });
    const blobs = parseBlobs(kept.blobs);
    return untrustedNotebook(
      withAllKept(notebook, kept.manifest, key => blobs.get(key as string))
    );
  }

  /** Checkpoint `content`, or else the file with its kept outputs. */
  add(path: string, label: Label, content?: JsonObject): Promise<IVersion> {
    return this._route.request('POST', path, { ...label, content });
  }

  /** @param path The empty one stands for the notebooks that have no policy. */
  async setPolicy(path: string, policy: object): Promise<void> {
    if (this._route.serves(path)) {
      await this._route.request('PUT', path, policy);
    }
  }

  /** Take back the history that deleting the notebook's predecessor has set aside. */
  resume(path: string): Promise<void> {
    return this._route.request('PATCH', path, {});
  }

  erase(path: string): Promise<void> {
    return this._route.request('DELETE', path);
  }

  private _route: ServerRoute;
}
