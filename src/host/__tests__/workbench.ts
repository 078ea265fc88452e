// JupyterLab's real contexts, models and contents manager, on a server that lives in memory.
import type {
  JupyterFrontEnd,
  JupyterFrontEndPlugin
} from '@jupyterlab/application';
import { Dialog } from '@jupyterlab/apputils';
import { PageConfig } from '@jupyterlab/coreutils';
import { Context } from '@jupyterlab/docregistry';
import {
  NotebookModelFactory,
  type INotebookModel
} from '@jupyterlab/notebook';
import { ContentsManager, ServerConnection } from '@jupyterlab/services';
import { CommandRegistry } from '@lumino/commands';
import { PromiseDelegate } from '@lumino/coreutils';
import { Signal } from '@lumino/signaling';
import { Panel } from '@lumino/widgets';

export const stream = (text: string) => ({
  output_type: 'stream',
  name: 'stdout',
  text
});

export const code = (source: string, output?: string) => ({
  cell_type: 'code',
  source,
  metadata: {},
  execution_count: output ? 1 : null,
  outputs: output ? [stream(output)] : []
});

export const md = (source: string, attachments?: object) => ({
  cell_type: 'markdown',
  source,
  metadata: {},
  ...(attachments && { attachments })
});

export const notebook = (cells: object[], metadata = {}) => ({
  cells: cells.map((cell, at) => ({ id: `cell-${at}`, ...cell })),
  metadata,
  nbformat: 4,
  nbformat_minor: 5
});

export const sourcesOf = (content): string[] =>
  content.cells.map(cell => cell.source);

/** Type at the end of a cell, as an editor does. */
export function type(model: INotebookModel, index: number, text: string) {
  const { ysource } = model.sharedModel.getCell(index) as never;
  ysource.doc.transact(() => ysource.insert(ysource.length, text), 'editor');
  model.dirty = true;
}

/** The next dialog, once it is open. */
export function nextDialog() {
  return new Promise<{ text: string; answer(label: string): void }>(resolve => {
    const onAdded = (_, dialog: Dialog<unknown>) => {
      Dialog.tracker.widgetAdded.disconnect(onAdded);
      void dialog.ready.then(() => {
        const labels = [
          ...dialog.node.querySelectorAll('.jp-Dialog-buttonLabel')
        ].map(node => node.textContent);
        resolve({
          text: dialog.node.textContent!,
          answer: label => {
            expect(labels).toContain(label);
            dialog.resolve(labels.indexOf(label));
          }
        });
      });
    };
    Dialog.tracker.widgetAdded.connect(onAdded);
  });
}

/** `route` is "contents", or the name of one of nbscribe's. */
export interface IRequest {
  route: string;
  method: string;
  path: string;
  body?;
  query: URLSearchParams;
}

/** JupyterLab sends a notebook as a file, which jsdom reads only in this way. */
function textOf(body: string | Blob): Promise<string> {
  const reader = new FileReader();
  reader.readAsText(new Blob([body]));
  return new Promise(
    resolve => (reader.onload = () => resolve(reader.result as string))
  );
}

// What JupyterLab itself says of each notebook with outputs, each conflict and each error dialog.
const STOCK_WARNING =
  /^(Invalid access: Add Yjs|\[yjs#509]|Different hash|Showing error)/;
const { warn } = console;
console.warn = (...args) => STOCK_WARNING.test(args.join('')) || warn(...args);

const opened: Context<INotebookModel>[] = [];
afterEach(() => {
  opened.splice(0).forEach(context => context.dispose());
  const unanswered = Dialog.tracker
    .filter(() => true)
    .map(dialog => dialog.node.textContent);
  Dialog.flush();
  expect(unanswered).toEqual([]);
});

export class Workbench {
  /** @param routes What the server extension answers; a route that is left out does not exist. */
  constructor(
    readonly routes: Record<string, (request: IRequest) => unknown> = {}
  ) {
    PageConfig.setOption('nbscribeRoutes', JSON.stringify(Object.keys(routes)));
    const serverSettings = ServerConnection.makeSettings({
      fetch: request => this._fetch(request)
    });
    this.app = {
      commands: new CommandRegistry(),
      shell: {},
      serviceManager: {
        ready: Promise.resolve(),
        contents: new ContentsManager({ serverSettings }),
        serverSettings,
        // A session that never starts, so there is no kernel.
        sessions: { ready: new Promise(() => {}) }
      },
      docRegistry: {
        addWidgetExtension: (_, extension) => this._extensions.push(extension)
      }
    } as never;
  }

  readonly app: JupyterFrontEnd;
  readonly files = new Map<
    string,
    { content; hash: string; last_modified: string }
  >();
  readonly requests: IRequest[] = [];
  /** As the server extension does. */
  hashesWrites = true;
  /** May delay a request, or fail it with an error. */
  intercept?: (request: IRequest) => unknown;

  /** Start a plugin with what earlier ones provide, and with no other optional service. */
  activate<T>(plugin: JupyterFrontEndPlugin<T>): T {
    const tokens = [...(plugin.requires ?? []), ...(plugin.optional ?? [])];
    const service = plugin.activate(
      this.app,
      ...tokens.map(({ name }) => this._services.get(name) ?? null)
    );
    this._services.set(plugin.provides?.name, service);
    return service as T;
  }

  /** As another program would. */
  write(content: unknown, path = 'a.ipynb') {
    const hash = `${++this._writes}`;
    this.files.set(path, { content, hash, last_modified: '' });
    this.touch(path);
  }

  touch(path = 'a.ipynb') {
    const time = Date.UTC(2025, 0, 1, 0, 0, ++this._writes);
    this.files.get(path)!.last_modified = new Date(time).toISOString();
  }

  read(path = 'a.ipynb') {
    return this.files.get(path)?.content;
  }

  async open(content?: object, path = 'a.ipynb') {
    if (content) {
      this.write(content, path);
    }
    const context = new Context({
      manager: this.app.serviceManager,
      factory: new NotebookModelFactory(),
      path
    });
    opened.push(context);
    const panel = { context, contentHeader: new Panel() };
    this._extensions.forEach(extension => extension.createNew(panel));
    await context.initialize(false);
    await context.ready;
    return context;
  }

  /** Resolves when the next write of a file has arrived, to a function that lets it through. */
  holdWrite(): Promise<() => void> {
    return new Promise(resolve => {
      this.intercept = ({ route, method }) => {
        if (route === 'contents' && method === 'PUT') {
          const gate = new PromiseDelegate<void>();
          this.intercept = undefined;
          resolve(() => gate.resolve());
          return gate.promise;
        }
      };
    });
  }

  private async _fetch({ url, method = 'GET', body }): Promise<never> {
    const [, route, path] = /^\/(?:api|nbscribe)\/([^/]+)\/?(.*)/.exec(
      new URL(url).pathname
    )!;
    const request = {
      route,
      method,
      path,
      query: new URL(url).searchParams,
      body: body && JSON.parse(await textOf(body))
    };
    this.requests.push(request);
    const respond = (status: number, json: unknown) =>
      ({
        status,
        ok: status < 400,
        json: async () => JSON.parse(JSON.stringify(json))
      }) as never;
    try {
      await this.intercept?.(request);
      const answer =
        route === 'contents'
          ? this._contents(request)
          : await this.routes[route](request);
      return answer === null
        ? respond(404, { message: 'No such file' })
        : respond(
            route === 'contents' && method === 'POST' ? 201 : 200,
            answer ?? {}
          );
    } catch (error) {
      return respond(error.status ?? 500, { message: error.message });
    }
  }

  private _contents({ method, path, body, query }: IRequest) {
    const time = '2025-01-01T00:00:00Z';
    if (path.endsWith('/checkpoints')) {
      const checkpoint = { id: 'checkpoint', last_modified: time };
      return method === 'POST' ? checkpoint : [checkpoint];
    }
    if (method === 'PUT') {
      if (
        this.files.get(path)?.last_modified > body.nbscribe_unmodified_since
      ) {
        throw Object.assign(new Error('Changed on disk'), { status: 412 });
      }
      this.write(body.content, path);
    } else if (
      query.get('content') === '1' &&
      this.read(path) instanceof Error
    ) {
      throw Object.assign(this.read(path), { status: 400 });
    }
    const file = path ? this.files.get(path) : { content: [] };
    const kind = path.endsWith('.ipynb')
      ? { type: 'notebook', format: 'json' }
      : { type: 'file', format: 'text' };
    const about = {
      name: path,
      path,
      writable: true,
      mimetype: null,
      created: time,
      last_modified: time
    };
    const hasHash =
      method !== 'PUT' || (this.hashesWrites && body.nbscribe_unmodified_since);
    return file
      ? { ...about, ...kind, ...file, ...(!hasHash && { hash: null }) }
      : null;
  }

  private _extensions = [];
  private _services = new Map<string | undefined, unknown>([
    [
      '@jupyterlab/notebook:INotebookTracker',
      { currentWidget: null, currentChanged: new Signal({}) }
    ]
  ]);
  private _writes = 0;
}
