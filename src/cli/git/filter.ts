import type { IBytes } from '../../core/jsonstream/bytes';
import { MalformedNotebookError } from '../../core/notebook/cells';
import { OptionError } from '../../core/scrub/options';
import { toFailure } from '../failure';
import { spool, using, type IInput } from '../io/input';
import { warn } from '../io/terminal';
import { isOutput, isResult } from '../notebook/findings';
import { readNotebook, type INotebookFile } from '../../core/notebook/read';
import { restoreFrom } from '../notebook/restore';
import type { Rules } from '../notebook/rules';
import type { Rulebook } from '../project';
import { withBlobs } from './blobs';
import { isMerging, type Git } from './git';
import { areEqual, blobId } from './hashes';
import { isInConflict, isStaged, mayPassUncleaned } from './malformed';
import type { IRequest, Reply } from './protocol';
import { prune } from './prune';
import type { Store } from './store';

export interface IFilterOptions {
  readonly git: Git;
  readonly gitFolder: string;
  readonly rulebook: Rulebook;
  readonly store: Store;
  /** In bytes. */
  readonly storeLimit: number;
}

/** Cleans notebooks on their way into git, and restores them on their way out. */
export class Filter {
  private _hasStored = false;

  constructor(private readonly _options: IFilterOptions) {}

  /** @throws Rather than let through what it could not clean. */
  clean({ file, content }: IRequest, reply: Reply): void {
    if (content.size === 0) {
      reply(content);
      return;
    }
    if (this._replyIfUntouched(file, content, reply)) {
      return;
    }
    const { git, rulebook } = this._options;
    let rules;
    try {
      rules = rulebook.rulesFor(file);
    } catch (error) {
      // A project file may be in conflict. That must not stop git from seeing that a
      // notebook is unchanged or in conflict, but no edit may pass under guessed rules.
      this._clean(rulebook.rulesOfFlags(file), content, false, cleaned => {
        const same = [cleaned, content].find(bytes =>
          isStaged(git, file, bytes)
        );
        if (!same && !(cleaned === content && isInConflict(git, file))) {
          throw error;
        }
        reply(same ?? content);
      });
      return;
    }
    this._clean(rules, content, true, reply);
  }

  private _clean(
    rules: Rules,
    content: IBytes,
    mayStore: boolean,
    reply: Reply
  ): void {
    const { file } = rules;
    let parsed, result;
    try {
      parsed = readNotebook(content);
      result = rules.scrub(parsed.notebook);
    } catch (error) {
      const isMalformed =
        error instanceof MalformedNotebookError || error instanceof OptionError;
      if (
        !isMalformed ||
        !mayPassUncleaned(this._options.git, file, content, error)
      ) {
        throw error;
      }
      warn(`${toFailure(error, file).message} (left as it is)`);
      reply(content);
      return;
    }
    const { notebook, findings } = result;
    const cleaned =
      findings.length > 0
        ? render(rules, { ...parsed, notebook })
        : unchanged(content);
    using(cleaned, ({ bytes }) => {
      // Git compresses and writes the reply while the outputs are being stored.
      reply(bytes);
      if (!mayStore) {
        return;
      }
      this._storing(`${file}: its outputs were not kept`, () =>
        result.options.storeOutputs
          ? this._keep(file, content, bytes, findings.some(isResult))
          : this._options.store.forget(file)
      );
    });
  }

  /** Never refuses: at worst the notebook comes without its outputs. */
  smudge(request: IRequest, reply: Reply): void {
    let restored;
    try {
      restored = this._restore(request);
    } catch (error) {
      if (!(error instanceof MalformedNotebookError)) {
        const { message } = toFailure(error, request.file);
        warn(`no outputs were restored: ${message}`);
      }
    }
    using(restored ?? unchanged(request.content), ({ bytes }) => reply(bytes));
  }

  /** Call after the last request. */
  finish(): void {
    const { store, storeLimit, git } = this._options;
    if (this._hasStored) {
      this._storing('cannot prune the kept outputs', () =>
        prune(store, storeLimit, git)
      );
    }
  }

  /**
   * A blob that was committed without these rules would count as modified from the moment of
   * its checkout. So until that file changes, it cleans to the blob that the index has.
   */
  private _replyIfUntouched(
    file: string,
    content: IBytes,
    reply: Reply
  ): boolean {
    const { store, git } = this._options;
    const id = store.checkedOutFrom(file, content);
    return (
      id !== undefined &&
      withBlobs(git, [`:0:${file}`], ([staged]) => {
        if (staged?.id === id) {
          reply(staged.read());
        }
        return staged?.id === id;
      })
    );
  }

  private _keep(
    file: string,
    content: IBytes,
    cleaned: IBytes,
    hasResults: boolean
  ): void {
    const { store, storeLimit, gitFolder } = this._options;
    // Having no results is kept too, so that cleared ones stay away. But in a conflict
    // that was resolved by hand, it was git that left them out.
    if (!hasResults && (!store.has(file) || isMerging(gitFolder))) {
      return;
    }
    if (content.size > storeLimit) {
      warn(
        `${file}: its outputs were not kept, being larger than --store-limit`
      );
      return;
    }
    store.keep(file, blobId(cleaned), content);
    this._hasStored = true;
  }

  private _restore({ file, content, details }: IRequest): IInput | undefined {
    const { store, rulebook } = this._options;
    const isCheckout = details.has('can-delay');
    // `git archive` smudges too, and what it makes is for other people.
    if (content.size === 0 || (!isCheckout && details.has('treeish'))) {
      return undefined;
    }
    const id = isCheckout ? details.get('blob') : undefined;
    const note = (bytes: IBytes): void =>
      this._storing(`${file}: git may call it modified`, () => {
        if (id) {
          store.noteCheckout(file, bytes, id);
          this._hasStored = true;
        }
      });
    const rules = rulebook.rulesFor(file);
    const parsed = readNotebook(content);
    const { findings, options } = rules.scrub(parsed.notebook);
    // JupyterLab has the outputs of a notebook that it scrubs on save, and they are newer.
    const restored =
      options.storeOutputs && !options.scrubOnSave && !findings.some(isOutput)
        ? this._withOutputs(parsed, content, rules)
        : undefined;
    if (restored && !restored.cleansBack) {
      if (!id) {
        restored.close();
        return undefined;
      }
      note(restored.bytes);
    } else if (!restored && findings.length > 0) {
      note(content);
    }
    return restored;
  }

  private _withOutputs(
    parsed: INotebookFile,
    content: IBytes,
    rules: Rules
  ): (IInput & { cleansBack: boolean }) | undefined {
    return using(this._options.store.open(rules.file, content), versions => {
      const { notebook, count } = restoreFrom(parsed.notebook, versions, rules);
      if (count === 0) {
        return undefined;
      }
      const again = rules.scrub(notebook);
      if (again.findings.length === 0) {
        return undefined;
      }
      const cleansBack = using(
        render(rules, { ...parsed, notebook: again.notebook }),
        ({ bytes }) => areEqual(bytes, content)
      );
      return { ...render(rules, { ...parsed, notebook }), cleansBack };
    });
  }

  /** Trouble with the store is worth a warning, and must not stop git. */
  private _storing(consequence: string, action: () => void): void {
    try {
      action();
    } catch (error) {
      warn(
        `${consequence}: ${toFailure(error, this._options.store.folder).message}`
      );
    }
  }
}

function render(rules: Rules, file: INotebookFile): IInput {
  return spool(emit => rules.write(file, emit));
}

function unchanged(bytes: IBytes): IInput {
  return { bytes, close: () => undefined };
}
