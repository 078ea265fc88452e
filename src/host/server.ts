import { PageConfig, URLExt } from '@jupyterlab/coreutils';
import { ServerConnection, type Contents } from '@jupyterlab/services';

interface IRequestOptions {
  body?: object;
  query?: Record<string, string>;
  signal?: AbortSignal;
}

/** One route of the server extension: `<base_url>nbscribe/<name>/<path>`. */
export class ServerRoute {
  constructor(contents: Contents.IManager, name: string) {
    this._contents = contents;
    this._name = name;
  }

  /** Whether the server has this route, and `path` is one of its own files. */
  serves(path: string): boolean {
    const routes = PageConfig.getOption('nbscribeRoutes') || '[]';
    // jupyter-collaboration's drive is a view of the server's files; other drives are not.
    const drive = this._contents.driveName(path);
    return (
      (JSON.parse(routes) as string[]).includes(this._name) &&
      ['', 'RTC'].includes(drive)
    );
  }

  /**
   * Send a JSON request about `path`.
   *
   * @throws A `ServerConnection.ResponseError` with the server's message, or a `NetworkError`.
   */
  async request<T = void>(
    method: string,
    path: string,
    body?: object,
    query: Record<string, string> = {}
  ): Promise<T> {
    const response = await this.send(method, path, { body, query });
    return (response.status === 204 ? undefined : await response.json()) as T;
  }

  /** As `request`, for an answer that comes bit by bit. */
  async send(
    method: string,
    path: string,
    { body, query = {}, signal }: IRequestOptions
  ): Promise<Response> {
    const settings = this._contents.serverSettings;
    const file = URLExt.encodeParts(this._contents.localPath(path));
    const url = URLExt.join(settings.baseUrl, 'nbscribe', this._name, file);
    const response = await ServerConnection.makeRequest(
      url + URLExt.objectToQueryString(query),
      { method, body: body && encode(body), signal },
      settings
    );
    if (!response.ok) {
      throw await ServerConnection.ResponseError.create(response);
    }
    return response;
  }

  private _contents: Contents.IManager;
  private _name: string;
}

/** A browser is slow to send a long string, and quick to send the same as a blob. */
function encode(body: object): string | Blob {
  const text = JSON.stringify(body);
  return text.length > 1_000_000 ? new Blob([text]) : text;
}
