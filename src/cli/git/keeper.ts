// Keeps what the filter strips, and gives it back.
import { identify, matchCells } from '../../core/align/cells';
import type { JsonObject } from '../../core/json';
import { cellsOf } from '../../core/notebook/cells';
import { readNotebook } from '../../core/notebook/read';
import { noteParsed } from '../compiler';
import { toFailure } from '../failure';
import { using, type IInput } from '../io/input';
import { plural, warn } from '../io/terminal';
import type { IRead } from '../notebook/cleaning';
import { isInput, isOutput, isVolatile } from '../notebook/findings';
import {
  hasDropped,
  interrupt,
  readInputs,
  restoreInputs,
  withAbsent,
  type IInputs
} from '../notebook/inputs';
import { restoreMetadata } from '../notebook/metadata';
import {
  clearedCells,
  hasResults,
  hasResultsFor,
  restoreFrom
} from '../notebook/restore';
import { render } from '../notebook/render';
import type { Rules } from '../notebook/rules';
import { joinWords } from '../words';
import { isMerging, type Git } from './git';
import { areEqual, storeIds, textId } from './hashes';
import { InputStore } from './inputstore';
import type { IRequest } from './protocol';
import { prune } from './prune';
import { Store } from './store';

export class Keeper {
  readonly store: Store;
  private readonly _inputs: InputStore;
  private _hasStored = false;

  /**
   * @param _limit Of the kept outputs, in bytes.
   * @param _mayBeRename Whether a notebook that the worktree lacks may have become another.
   */
  constructor(
    private readonly _gitFolder: string,
    private readonly _limit = Infinity,
    private readonly _mayBeRename: (from: string, to: string) => boolean = () =>
      true
  ) {
    this.store = new Store(_gitFolder);
    this._inputs = new InputStore(this.store);
  }

  /** @param isGuess Whether the rules are guessed, so that outputs may be meant to stay secret. */
  keep(rules: Rules, read: IRead, isGuess: boolean): void {
    const { file } = rules;
    const id = textId(read.cleaned);
    this._storing(`${file}: its removed cells and metadata were not kept`, () =>
      this._keepInputs(rules, read, id)
    );
    if (!isGuess) {
      this._storing(`${file}: its outputs were not kept`, () =>
        read.options.storeOutputs
          ? this._keepResults(file, read, id)
          : this.store.forget(file)
      );
    }
  }

  /**
   * A blob with all that was kept for it, or `undefined` if that is nothing.
   *
   * @param isCheckout Whether it becomes the working file.
   */
  restore(
    rules: Rules,
    { content, details }: IRequest,
    isCheckout: boolean
  ): IInput | undefined {
    const { file } = rules;
    noteParsed(content.size);
    let parsed, scrubbed;
    try {
      parsed = readNotebook(content);
      scrubbed = rules.scrub(parsed.notebook);
    } catch (error) {
      if (isCheckout) {
        this._interrupt(file);
      }
      throw error;
    }
    const { findings, options } = scrubbed;
    let { notebook } = parsed;
    const isGone = (other: string): boolean => this._mayBeRename(other, file);
    const known =
      this._lastInputs(rules) ?? this._inputs.ofRenamed(notebook, isGone);
    this.store.adopt(file, content, isGone);
    const last = known ?? this._lastInputs(rules);
    if (last) {
      // JupyterLab keeps the cells of a notebook that it scrubs on save, and they are newer.
      const version = options.scrubOnSave
        ? undefined
        : this._inputs.of(file, storeIds(content));
      const restored = restoreInputs(notebook, rules, last, version);
      notebook = restored.notebook;
      if (isCheckout) {
        this._storing(`${file}: its removed cells were not kept`, () =>
          this._inputs.keep(file, textId(content), restored.inputs)
        );
      }
    }
    const takesResults =
      options.storeOutputs && !options.scrubOnSave && !findings.some(isOutput);
    return using(this.store.open(file), versions => {
      if (takesResults) {
        notebook = withResults(notebook, versions, rules, false).notebook;
      }
      const again =
        notebook === parsed.notebook ? scrubbed : rules.scrub(notebook);
      const isChanged =
        notebook !== parsed.notebook && again.findings.length > 0;
      const cleansBack = isChanged
        ? using(
            render(rules, { ...parsed, notebook: again.notebook }),
            cleaned => areEqual(cleaned.bytes, content)
          )
        : findings.length === 0;
      const id = isCheckout ? details.get('blob') : undefined;
      // Without a note of the blob, a file must not come to differ from it.
      const restored =
        isChanged && (cleansBack || id || (isCheckout && findings.length === 0))
          ? render(rules, { ...parsed, notebook })
          : undefined;
      if (isCheckout) {
        const bytes = restored?.bytes ?? content;
        this._storing(`${file}: git may call it modified`, () => {
          if (id && !cleansBack) {
            this.store.noteCheckout(file, bytes, id);
          }
          this.store.noteWritten(file, bytes);
        });
      }
      return restored;
    });
  }

  /**
   * Call `use` with a working file plus all that was kept for it, cleared or not.
   *
   * @param name Its path in the worktree.
   */
  restoreAll<T>(
    name: string,
    original: JsonObject,
    rules: Rules,
    use: (notebook: JsonObject, cells: number) => T
  ): T {
    let notebook = original;
    const last = this._lastInputs(rules, name);
    for (const inputs of [last, this._inputs.dropped(name)]) {
      notebook = inputs ? withAbsent(notebook, inputs, rules) : notebook;
    }
    const own = new Set(
      matchCells(
        cellsOf(original).map(identify),
        cellsOf(notebook).map(identify)
      )
    );
    const added = [...cellsOf(notebook).keys()].filter(at => !own.has(at));
    return using(this.store.open(name, true), versions => {
      const result = withResults(notebook, versions, rules, true);
      return use(result.notebook, new Set([...added, ...result.restored]).size);
    });
  }

  /** Call after the last request. */
  finish(git: Git): void {
    if (this._hasStored) {
      this._storing('cannot prune the kept outputs', () =>
        prune(this.store, this._limit, git)
      );
    }
  }

  private _keepInputs(rules: Rules, read: IRead, id: string): void {
    const last = this._lastInputs(rules);
    if (last || read.findings.some(isInput)) {
      const { file, result } = read.parse();
      const inputs = readInputs(file.notebook, result, rules, last);
      if (last && hasDropped(last, inputs)) {
        this._inputs.keepDropped(rules.file, last);
      }
      this._inputs.keep(rules.file, id, inputs);
    }
  }

  private _keepResults(
    file: string,
    { content, findings, parse }: IRead,
    id: string
  ): void {
    const { store } = this;
    // Results that the rules keep count too, since those of another branch may not. Having
    // none is kept so that cleared ones stay away, unless it was a conflict that left them out.
    if (
      !findings.some(isOutput) &&
      !cellsOf(parse().file.notebook).some(hasResults) &&
      (store.has(file) ? isMerging(this._gitFolder) : findings.length === 0)
    ) {
      return;
    }
    if (content.size > this._limit) {
      warn(
        `${file}: its outputs were not kept, being larger than --store-limit`
      );
    } else if (store.wasWritten(file, content)) {
      store.keepAsOldest(file, id, content);
    } else {
      const cleared = store.has(file)
        ? clearedCells(parse().file.notebook)
        : [];
      if (cleared.length > 0) {
        store.spare(file, id, earlier => hasResultsFor(cleared, earlier));
      }
      store.keep(file, id, content);
    }
  }

  private _lastInputs(rules: Rules, name = rules.file): IInputs | undefined {
    if (this._inputs.needsMigration(name, rules)) {
      this._storing(`${name}: its removed cells were not kept`, () =>
        this._inputs.migrate(name, rules)
      );
    }
    return this._inputs.last(name);
  }

  private _interrupt(file: string): void {
    const last = this._inputs.last(file);
    if (!last) {
      return;
    }
    const inputs = interrupt(last);
    this._storing(`${file}: its removed cells were not kept`, () =>
      this._inputs.keep(file, 'interrupted', inputs)
    );
    if (inputs.waiting.size > 0) {
      warn(
        `${file}: has ${plural(inputs.waiting.size, 'cell')} that git does not store. Once it is a notebook again, run: ${joinWords(['nbscribe', 'restore', file])}`
      );
    }
  }

  /** Trouble with the store is worth a warning, and must not stop git. */
  private _storing(consequence: string, action: () => void): void {
    try {
      action();
      this._hasStored = true;
    } catch (error) {
      warn(`${consequence}: ${toFailure(error, this.store.folder).message}`);
    }
  }
}

/** A notebook with its results, and the metadata that was recorded beside them. */
function withResults(
  original: JsonObject,
  versions: Iterable<JsonObject>,
  rules: Rules,
  isAsked: boolean
): { notebook: JsonObject; restored: readonly number[] } {
  const result = restoreFrom(original, versions, rules, isAsked);
  const { notebook, newest, donors, restored } = result;
  return {
    notebook: newest
      ? restoreMetadata(notebook, newest, donors, rules, isVolatile)
      : notebook,
    restored
  };
}
