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
    const direct = { get: contents.get.bind(contents) };
    this.of = extendNotebooks(app, context => {
      const file = new OpenFile(context, direct, this._stages);
      this._open.add(file);
      context.saveState.connect(this._onSaveState, this);
      context.disposed.connect(() => this._open.delete(file));
      return file;
    });
    wrapContents(contents, {
      get: (path, options, get) => {
        const file = this._at(path);
        if (file && options?.type === 'notebook' && options.content) {
          return file.read(get);
        }
        return file && options?.hash ? file.saver.inspect(get) : get();
      },
      save: (path, options, save) => {
        const file = options?.type === 'notebook' && this._savingTo(path);
        return file ? file.saver.write(path, options, save) : save(options);
      }
    });
  }

  readonly of: (context: NotebookContext) => OpenFile;

  /** Take part in the loads and saves of every notebook. */
  provide(stages: IStages): void {
    Object.assign(this._stages, stages);
  }

  private _at(path: string): OpenFile | undefined {
    return [...this._open].find(({ context }) => context.path === path);
  }

  private _savingTo(path: string): OpenFile | undefined {
    const own = this._at(path);
    // Save As writes to its new path in the very task in which it says "started".
    return own?.saver.isSaving ? own : this._justStarted;
  }

  private _onSaveState(context: NotebookContext, state: string): void {
    if (state === 'started') {
      this._justStarted = this.of(context);
      window.setTimeout(() => (this._justStarted = undefined));
    }
  }

  private _justStarted?: OpenFile;
  private _open = new Set<OpenFile>();
  private _stages: IStages = {};
}
