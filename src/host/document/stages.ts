// The one place where nbscribe patches JupyterLab.
//
// Nothing public runs between a notebook's model and its file. A content provider comes
// closest, but a notebook has room for just one, which jupyter-collaboration takes, and
// Save As bypasses it. So `get` and `save` of the contents manager, the object and not
// its class, are wrapped.
import type { JupyterFrontEnd } from '@jupyterlab/application';
import type { Contents } from '@jupyterlab/services';
import { DisposableDelegate } from '@lumino/disposable';
import { extendNotebooks, type NotebookContext } from '../notebooks';

export interface ILoad {
  readonly context: NotebookContext;
  readonly path: string;
  readonly options: Contents.IFetchOptions;
}

export interface ISave {
  readonly context: NotebookContext;
  /** Differs from the context's in a Save As. */
  readonly path: string;
  readonly options: Partial<Contents.IModel>;
}

type Hook<T> = (
  request: T,
  next: (request: T) => Promise<Contents.IModel>
) => Promise<Contents.IModel>;

/** Middleware around the loading and saving of open notebooks. */
export interface IFileHook {
  /** Lower ranks are nearer to the notebook's model, higher ones nearer to the server. */
  readonly rank: number;
  /** Runs when an open notebook's content is fetched: on opening it, and on reverting. */
  readonly load?: Hook<ILoad>;
  readonly save?: Hook<ISave>;
}

const installed = new WeakMap<JupyterFrontEnd, IFileHook[]>();

export function addFileHook(app: JupyterFrontEnd, hook: IFileHook): void {
  const hooks = installed.get(app) ?? install(app);
  hooks.push(hook);
  hooks.sort((a, b) => a.rank - b.rank);
}

function install(app: JupyterFrontEnd): IFileHook[] {
  const hooks: IFileHook[] = [];
  installed.set(app, hooks);
  const open = new OpenNotebooks(app);
  const { contents } = app.serviceManager;
  const get = contents.get.bind(contents);
  const save = contents.save.bind(contents);

  contents.get = (path, options) => {
    const context =
      options?.type === 'notebook' && options.content && open.at(path);
    return context
      ? chain<ILoad>(
          hooks.map(hook => hook.load),
          request => get(request.path, request.options)
        )({ context, path, options })
      : get(path, options);
  };
  contents.save = (path, options) => {
    const context = options?.type === 'notebook' && open.savingTo(path);
    return context
      ? chain<ISave>(
          hooks.map(hook => hook.save),
          request => save(request.path, request.options)
        )({ context, path, options })
      : save(path, options);
  };
  return hooks;
}

function chain<T>(
  hooks: (Hook<T> | undefined)[],
  last: (request: T) => Promise<Contents.IModel>
): (request: T) => Promise<Contents.IModel> {
  return hooks.reduceRight<typeof last>(
    (next, hook) => (hook ? request => hook(request, next) : next),
    last
  );
}

/** Works out which open notebook a request of the contents manager comes from. */
class OpenNotebooks {
  constructor(app: JupyterFrontEnd) {
    extendNotebooks(app, context => {
      this._contexts.add(context);
      context.saveState.connect(this._onSaveState, this);
      return new DisposableDelegate(() => this._contexts.delete(context));
    });
  }

  at(path: string): NotebookContext | undefined {
    return [...this._contexts].find(context => context.path === path);
  }

  savingTo(path: string): NotebookContext | undefined {
    const own = this.at(path);
    // Save As writes to its new path in the very task in which it says "started".
    return own && this._saves.get(own) ? own : this._justStarted;
  }

  private _onSaveState(context: NotebookContext, state: string): void {
    if (state === 'started') {
      this._justStarted = context;
      window.setTimeout(() => (this._justStarted = undefined));
    }
    // Counted, because saves overlap.
    const change = state === 'started' ? 1 : -1;
    this._saves.set(
      context,
      Math.max((this._saves.get(context) ?? 0) + change, 0)
    );
  }

  private _contexts = new Set<NotebookContext>();
  private _justStarted?: NotebookContext;
  private _saves = new WeakMap<NotebookContext, number>();
}
