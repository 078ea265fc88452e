import { ServerConnection, type Contents } from '@jupyterlab/services';
import type { IDisposable } from '@lumino/disposable';
import { Signal, type ISignal } from '@lumino/signaling';
import { omit, type JsonObject } from '../core/json';
import { METADATA_KEY } from '../core/notebookoptions';
import { notebookDirectives } from '../core/scrub/directives';
import {
  OptionError,
  resolveOptions,
  type IScrubOptions
} from '../core/scrub/options';
import type { NotebookContext } from '../host/notebooks';
import type { IStorageRule } from '../tokens';
import { readProject, type IProject } from './projectoptions';
import type { ScrubSettings } from './settings';
import { storageRule, STORE_SOURCES } from './storagerule';

export interface IResolved {
  /** What the settings and the project file say. */
  readonly inherited: IScrubOptions;
  /** The same, overridden by the notebook. */
  readonly options: IScrubOptions;
}

/** Which options apply to an open notebook. */
export class OptionsReader implements IDisposable {
  constructor(
    context: NotebookContext,
    contents: Contents.IManager,
    settings: ScrubSettings
  ) {
    this._context = context;
    this._contents = contents;
    this._settings = settings;
    void context.ready.then(() => this._changed.emit());
    settings.changed.connect(this.refresh, this);
    context.pathChanged.connect(this.refresh, this);
    context.model.metadataChanged.connect((_, { key }) => {
      if (key === METADATA_KEY || key === 'git') {
        this._changed.emit();
      }
    }, this);
    contents.fileChanged.connect((_, { oldValue, newValue }) => {
      if ([oldValue, newValue].some(file => file?.path?.endsWith('.toml'))) {
        void this.refresh();
      }
    }, this);
  }

  /** The options as last read, or the mistake in them; `null` before the first reading. */
  get current(): IResolved | OptionError | null {
    return this._apply(this._metadata);
  }

  /** The options as last read, unless they are in error. */
  get options(): IScrubOptions | null {
    return this.optionsFor(this._metadata);
  }

  /** See `IProject`. */
  get hasUnseenProject(): boolean {
    return !!this._project?.isUnseen;
  }

  get changed(): ISignal<this, void> {
    return this._changed;
  }

  get isDisposed(): boolean {
    return this._isDisposed;
  }

  /**
   * Read the options afresh, since git may have changed the project file.
   *
   * @param metadata That of the state of the notebook in question.
   * @throws An `OptionError`, or the error of a request.
   */
  async resolve(
    metadata: JsonObject,
    path = this._context.path
  ): Promise<IResolved> {
    const isOwn = path === this._context.path;
    const inherited = await Promise.all([
      this._settings.read(),
      isOwn ? this._ownProject() : readProject(this._contents, path)
    ]).then(
      ([user, project]) => resolveOptions(user, project.layer),
      asOptionError
    );
    if (isOwn && !this.isDisposed) {
      this._inherited = inherited;
      this._changed.emit();
    }
    if (inherited instanceof OptionError) {
      throw inherited;
    }
    return withNotebook(inherited, metadata, path);
  }

  /** As `resolve`, but from the last reading if that was sound. */
  async recall(metadata: JsonObject): Promise<IResolved> {
    const known = this._inherited;
    return known && !(known instanceof OptionError)
      ? withNotebook(known, metadata, this._context.path)
      : this.resolve(metadata);
  }

  /** See `IOutputPolicy`. */
  async storageRule(): Promise<IStorageRule> {
    const { model, path } = this._context;
    try {
      const last = this._metadata;
      await this.recall({});
      // Read again, as the notebook's own options may have changed during a request.
      const metadata = model.isDisposed ? last : this._metadata;
      const rule = storageRule(await this.recall(metadata), path);
      return model.collaborative ? { ...rule, scrub: undefined } : rule;
    } catch {
      return STORE_SOURCES;
    }
  }

  /** Answer from the metadata of the file that is loading, until the model has it. */
  expect(metadata: JsonObject): void {
    this._loading = {
      [METADATA_KEY]: metadata[METADATA_KEY],
      git: metadata.git
    };
    this._changed.emit();
  }

  /** As `options`, for a state of the notebook with this metadata. */
  optionsFor(metadata: JsonObject): IScrubOptions | null {
    const resolved = this._apply(metadata);
    return resolved && 'options' in resolved ? resolved.options : null;
  }

  /** Bring `current` up to date. Never fails. */
  async refresh(): Promise<void> {
    await this.resolve({}).catch(() => undefined);
  }

  dispose(): void {
    this._isDisposed = true;
    Signal.clearData(this);
  }

  // Not `model.metadata`, which copies the state of all widgets.
  private get _metadata(): JsonObject {
    const { model, isReady } = this._context;
    if (!isReady) {
      return this._loading;
    }
    return {
      [METADATA_KEY]: model.getMetadata(METADATA_KEY),
      git: model.getMetadata('git')
    };
  }

  private _apply(metadata: JsonObject): IResolved | OptionError | null {
    const known = this._inherited;
    if (!known || known instanceof OptionError) {
      return known;
    }
    try {
      return withNotebook(known, metadata, this._context.path);
    } catch (error) {
      return asOptionError(error);
    }
  }

  private async _ownProject(): Promise<IProject> {
    try {
      this._project = await readProject(this._contents, this._context.path);
    } catch (error) {
      if (error instanceof OptionError) {
        this._project = undefined;
      }
      // Drafts are written while the server is away, or after the folder has gone.
      const isAway =
        error instanceof ServerConnection.NetworkError ||
        error instanceof ServerConnection.ResponseError;
      if (!isAway || !this._project) {
        throw error;
      }
    }
    return this._project;
  }

  private _changed = new Signal<this, void>(this);
  private _contents: Contents.IManager;
  private _context: NotebookContext;
  private _inherited: IScrubOptions | OptionError | null = null;
  private _isDisposed = false;
  private _loading: JsonObject = {};
  private _project?: IProject;
  private _settings: ScrubSettings;
}

function withNotebook(
  inherited: IScrubOptions,
  metadata: JsonObject,
  path: string
): IResolved {
  // A mistake in `keep_output` matters only to a scrub, which reads it for itself.
  const { layer } = notebookDirectives(omit(metadata, 'keep_output'), path);
  return { inherited, options: resolveOptions(inherited, layer) };
}

/** @throws Any other error. */
function asOptionError(error: unknown): OptionError {
  if (error instanceof OptionError) {
    return error;
  }
  throw error;
}
