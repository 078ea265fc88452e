import type { JupyterFrontEnd } from '@jupyterlab/application';
import { extendNotebooks, type NotebookContext } from '../notebooks';
import { OpenFile } from './openfile';
import { wrapContents } from './patches';
import type { IStages } from './stages';

const installed = new WeakMap<JupyterFrontEnd, OpenFiles>();

/** No plugin owns these, since each that needs them can be disabled alone. */
export function openFiles(app: JupyterFrontEnd): OpenFiles {
  const files = installed.get(app) ?? new OpenFiles(app);
  installed.set(app, files);
  return files;
}

/** Hands each request of the contents manager to the open file that it comes from. */
class OpenFiles {
  constructor(app: JupyterFrontEnd) {
    const { contents } = app.serviceManager;
    this.of = extendNotebooks(app, context => {
      const file = new OpenFile(context, contents, this._stages);
      this._saves.set(context, 0);
      context.saveState.connect(this._onSaveState, this);
      context.disposed.connect(() => this._saves.delete(context));
      return file;
    });
    wrapContents(contents, {
      get: (path, options, get) => {
        const file = this._at(path);
        if (file && options?.type === 'notebook' && options.content) {
          return file.read(get);
        }
        return file && options?.hash ? file.inspect(get) : get();
      },
      save: (path, options, save) => {
        const file = options?.type === 'notebook' && this._savingTo(path);
        return file ? file.write(path, options, save) : save(options);
      }
    });
  }

  readonly of: (context: NotebookContext) => OpenFile;

  /** Take part in the loads and saves of every notebook. */
  provide(stages: IStages): void {
    Object.assign(this._stages, stages);
  }

  private _at(path: string): OpenFile | undefined {
    const context = [...this._saves.keys()].find(each => each.path === path);
    return context && this.of(context);
  }

  private _savingTo(path: string): OpenFile | undefined {
    const own = this._at(path);
    // Save As writes to its new path in the very task in which it says "started".
    return own && this._saves.get(own.context) ? own : this._justStarted;
  }

  private _onSaveState(context: NotebookContext, state: string): void {
    if (state === 'started') {
      this._justStarted = this.of(context);
      window.setTimeout(() => (this._justStarted = undefined));
    }
    const count = this._saves.get(context) ?? 0;
    const change = state === 'started' ? 1 : -1;
    this._saves.set(context, Math.max(count + change, 0));
  }

  private _justStarted?: OpenFile;
  /** How many saves each open notebook has under way: a Save As does not take turns. */
  private _saves = new Map<NotebookContext, number>();
  private _stages: IStages = {};
}
