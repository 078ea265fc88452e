import type { IDisposable } from '@lumino/disposable';
import { Poll } from '@lumino/polling';
import { Signal, type ISignal } from '@lumino/signaling';
import { fileOf, isEntry, type IEntry } from '../../core/attachments/content';
import { digest } from '../../core/digest';
import { isStoredValue } from '../../core/expressions/storedvalue';
import { objectOf } from '../../core/json';
import { ABSENT } from '../../core/results/run';
import type { IFileDigests } from '../../core/results/tracker';
import { attachmentsOf } from '../../host/cellattachments';
import { getNotebookOption } from '../../host/notebookoptions';
import type { NotebookContext } from '../../host/notebooks';
import type { ServerRoute } from '../../host/server';

const ATTACHMENT = 'attachment:';
/** In milliseconds. While the server is away, the wait grows to `max`. */
const FREQUENCY = { interval: 2000, max: 10_000 };
/** As many as the server answers for. */
const MAX_NAMES = 1000;

/** Watches the files that a notebook's results rest on. One with no such file asks nothing. */
export class InputFiles implements IFileDigests, IDisposable {
  constructor(options: InputFiles.IOptions) {
    this._options = options;
    this._poll = new Poll({
      name: 'nbscribe:input-files',
      auto: false,
      frequency: FREQUENCY,
      standby: () =>
        document.visibilityState === 'hidden' || !options.isVisible(),
      factory: () => this._ask()
    });
  }

  /** Emitted when a file turns out to have another digest. */
  get changed(): ISignal<this, void> {
    return this._changed;
  }

  get isDisposed(): boolean {
    return this._poll.isDisposed;
  }

  /** Whether the server finds some file missing, as it does one outside its root folder. */
  get hasUnseen(): boolean {
    const { context, route } = this._options;
    const isServed = route.serves(context.path);
    return [...this._watched].some(
      name => !isServed || !this._digests.get(name)
    );
  }

  get(name: string): string | null | undefined {
    this._asked.add(name);
    if (!name.startsWith(ATTACHMENT)) {
      const known = this._digests.get(name);
      return known ?? this._inKernel.get(name) ?? known;
    }
    const known =
      this._attached.get(name) ??
      this._attachedDigest(name.slice(ATTACHMENT.length));
    this._attached.set(name, known);
    return known;
  }

  set(name: string, digest: string): void {
    this._digests.set(name, digest === ABSENT ? null : digest);
    this._setAt.set(name, ++this._turn);
    this._inKernel.delete(name);
  }

  /** Take the kernel's word for the files that the server does not see. */
  setFromKernel(digests: Readonly<Record<string, string>>): void {
    const { context, route } = this._options;
    const found = Object.entries(digests).filter(([, now]) => now !== ABSENT);
    this._inKernel = new Map(found);
    if (!route.serves(context.path)) {
      found.forEach(([name, now]) => this._digests.set(name, now));
    }
  }

  /** Watch just the files that `task` asks about. */
  watching<T>(task: () => T): T {
    this._asked = new Set();
    this._attached.clear();
    const result = task();
    const names = [...this._asked]
      .filter(name => !name.startsWith(ATTACHMENT))
      .slice(0, MAX_NAMES);
    const hasNew = names.some(name => !this._watched.has(name));
    this._watched = new Set(names);
    if (names.length === 0) {
      void this._poll.stop();
    } else if (hasNew) {
      void this._poll.refresh();
    }
    return result;
  }

  /** Look now. It never fails: a file that cannot be checked has not changed. */
  async refresh(): Promise<void> {
    await this._ask().catch(() => undefined);
  }

  dispose(): void {
    this._poll.dispose();
    Signal.clearData(this);
  }

  private async _ask(): Promise<void> {
    const { context, route } = this._options;
    if (this._watched.size === 0 || !route.serves(context.path)) {
      return;
    }
    const turn = ++this._turn;
    const { digests } = await route.request<{
      digests: Record<string, string | null>;
    }>('POST', context.path, { names: [...this._watched] });
    // What a run or a later answer has said meanwhile is newer.
    const news = Object.entries(digests).filter(
      ([name]) => (this._setAt.get(name) ?? 0) < turn
    );
    const hasChanged = news.some(
      ([name, now]) => now !== this._digests.get(name)
    );
    for (const [name, now] of news) {
      this._digests.set(name, now);
      this._setAt.set(name, turn);
    }
    if (hasChanged && !this.isDisposed) {
      this._changed.emit();
    }
  }

  /** The digest of what `nbscribe.open` would find under a name. */
  private _attachedDigest(name: string): string {
    const { model } = this._options.context;
    const isWanted = (key: string): boolean =>
      key.normalize() === name.normalize();
    for (const cell of model.cells) {
      for (const [key, file] of Object.entries(attachmentsOf(cell))) {
        const entry =
          !isStoredValue(file) &&
          (isWanted(key) || isWanted(unquote(key))) &&
          fileOf(file)?.entry;
        if (entry) {
          return this._digestOf(name, entry);
        }
      }
    }
    const data = Object.entries(objectOf(getNotebookOption(model, 'data')));
    const entry = data.find(([key]) => isWanted(key))?.[1];
    return isEntry(entry) ? this._digestOf(name, entry) : ABSENT;
  }

  private _digestOf(name: string, { type, content }: IEntry): string {
    let known = this._hashed.get(name);
    if (known?.content !== content) {
      const whole = digest(type === 'json' ? parsed(content) : content);
      this._hashed.set(name, (known = { content, digest: whole.slice(0, 16) }));
    }
    return known.digest;
  }

  private _asked = new Set<string>();
  private _attached = new Map<string, string>();
  private _changed = new Signal<this, void>(this);
  private _digests = new Map<string, string | null>();
  private _hashed = new Map<string, { content: string; digest: string }>();
  private _inKernel = new Map<string, string>();
  private _options: InputFiles.IOptions;
  private _poll: Poll;
  private _setAt = new Map<string, number>();
  private _turn = 0;
  private _watched = new Set<string>();
}

export namespace InputFiles {
  export interface IOptions {
    context: NotebookContext;
    route: ServerRoute;
    isVisible: () => boolean;
  }
}

function unquote(key: string): string {
  try {
    return decodeURIComponent(key);
  } catch {
    return key;
  }
}

function parsed(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return json;
  }
}
