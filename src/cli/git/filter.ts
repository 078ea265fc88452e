import fs from 'node:fs';
import type { IBytes } from '../../core/jsonstream/bytes';
import { MalformedNotebookError } from '../../core/notebook/cells';
import { readNotebook } from '../../core/notebook/read';
import { OptionError } from '../../core/scrub/options';
import { toFailure } from '../failure';
import { using } from '../io/input';
import { warn } from '../io/terminal';
import { readAndClean, type IRead } from '../notebook/cleaning';
import { checkFindings, inCells } from '../notebook/findings';
import type { Rules } from '../notebook/rules';
import { Rulebook, type IRuleFlags } from '../project';
import type { Index } from './blobs';
import type { Git } from './git';
import { isSameText } from './hashes';
import type { Keeper } from './keeper';
import { includesAny, isForBlame, mayPassUncleaned } from './malformed';
import type { IRequest, Reply } from './protocol';
import type { Purposes } from './purpose';
import { isSameButForRun, Staged } from './staged';

export interface IFilterOptions {
  readonly git: Git;
  readonly index: Index;
  readonly flags: IRuleFlags;
  readonly keeper: Keeper;
  readonly purposes: Purposes;
}

/** @param isGuess Whether the rules are guessed, as the project file has a mistake. */
type AfterReply = (rules: Rules, read: IRead, isGuess: boolean) => void;

/** Cleans notebooks on their way into git, and restores them on their way out. */
export class Filter {
  private readonly _staged: Staged;
  private readonly _warned = new Set<string>();
  private _rulebook: Rulebook;

  constructor(private readonly _options: IFilterOptions) {
    this._staged = new Staged(_options.git, _options.index);
    this._rulebook = new Rulebook(_options.flags);
  }

  /** Call when git may have changed the project files. */
  forgetRules(): void {
    this._rulebook = new Rulebook(this._options.flags);
  }

  /** @throws Rather than let through what it could not clean. */
  clean({ file, content }: IRequest, reply: Reply): void {
    if (isForBlame(file, content)) {
      reply(content);
      return;
    }
    const { keeper } = this._options;
    this._convert(file, content, reply, (rules, read, isGuess) => {
      this._warnOfConflicts(rules, read.cleaned);
      // Git cleans other things too, such as the sides of a merge.
      if (fs.statSync(file, { throwIfNoEntry: false })?.size === content.size) {
        keeper.keep(rules, read, isGuess);
      }
    });
  }

  /** Reply as `clean` would, but keep nothing. */
  preview(file: string, content: IBytes, reply: Reply): void {
    this._convert(file, content, reply, () => undefined);
  }

  /** Never refuses: at worst the notebook comes as git has it. */
  smudge(request: IRequest, reply: Reply): void {
    const { file, content } = request;
    const { keeper, purposes } = this._options;
    let restored;
    try {
      const purpose = purposes.of(request);
      if (purpose !== 'export') {
        const { rules } = this._rulesFor(file);
        restored = keeper.restore(rules, request, purpose === 'checkout');
      }
    } catch (error) {
      if (!(error instanceof MalformedNotebookError)) {
        warn(`no outputs were restored: ${toFailure(error, file).message}`);
      }
    }
    if (restored) {
      using(restored, ({ bytes }) => reply(bytes));
    } else {
      reply(content);
    }
  }

  private _convert(
    file: string,
    content: IBytes,
    reply: Reply,
    then: AfterReply
  ): void {
    if (content.size === 0) {
      reply(content);
      return;
    }
    if (this._replyIfUntouched(file, content, reply)) {
      return;
    }
    const { rules, mistake } = this._rulesFor(file);
    if (!mistake) {
      this._clean(rules, content, false, then, reply);
      return;
    }
    // A project file may be in conflict. That must not stop git from seeing that a
    // notebook is unchanged or in conflict, but no edit may pass under guessed rules.
    this._clean(rules, content, true, then, cleaned => {
      const isStaged = (blob: IBytes): boolean =>
        isSameText(blob, cleaned) || isSameText(blob, content);
      if (!this._staged.replyIf(file, content, isStaged, reply)) {
        if (
          cleaned !== content ||
          !this._options.index.entry(file)?.isUnmerged
        ) {
          throw mistake;
        }
        reply(content);
      }
    });
  }

  private _clean(
    rules: Rules,
    content: IBytes,
    isGuess: boolean,
    then: AfterReply,
    reply: Reply
  ): void {
    const { file } = rules;
    const { git } = this._options;
    let read: IRead;
    try {
      read = readAndClean(content, rules);
    } catch (error) {
      const isMalformed =
        error instanceof MalformedNotebookError || error instanceof OptionError;
      if (!isMalformed || !mayPassUncleaned(git, file, content, error)) {
        throw error;
      }
      warn(`${toFailure(error, file).message} (left as it is)`);
      reply(content);
      return;
    }
    const replyAndGoOn: Reply = cleaned => {
      // Git compresses and writes the reply while the outputs are being stored.
      reply(cleaned);
      then(rules, { ...read, cleaned }, isGuess);
    };
    using(read, ({ cleaned, parse }) => {
      const isSame = (blob: IBytes): boolean =>
        isSameButForRun(blob, parse().result.notebook, rules) &&
        !this._isRenormalizing();
      if (
        !this._staged.differsFrom(file, cleaned) ||
        !this._staged.replyIf(file, cleaned, isSame, replyAndGoOn)
      ) {
        replyAndGoOn(cleaned);
      }
    });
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
    const { keeper, index } = this._options;
    const id = keeper.store.checkedOutFrom(file, content);
    return (
      id !== undefined &&
      id === index.entry(file)?.id &&
      !this._isRenormalizing() &&
      this._staged.replyIf(file, content, () => true, reply)
    );
  }

  /** Git cannot see markers inside the JSON, so nothing else would tell of them. */
  private _warnOfConflicts({ file }: Rules, cleaned: IBytes): void {
    if (
      !this._warned.has(file) &&
      includesAny(cleaned, ['<'.repeat(7)]) &&
      this._options.purposes.mayBeStaging()
    ) {
      this._warned.add(file);
      const cells = checkFindings(readNotebook(cleaned).notebook, []);
      if (cells.length > 0) {
        const place = inCells(cells.map(({ cell }) => cell!));
        warn(`${file}: still has an unresolved conflict ${place}`);
      }
    }
  }

  private _isRenormalizing(): boolean {
    return this._options.purposes.hasWord(/^--renormalize$/);
  }

  /** While a project file has a mistake, the best guess is the committed one. */
  private _rulesFor(file: string): { rules: Rules; mistake?: unknown } {
    const { git, flags } = this._options;
    try {
      return { rules: this._rulebook.rulesFor(file) };
    } catch (mistake) {
      const committed = (name: string): string =>
        git.try(['cat-file', 'blob', `HEAD:./${name}`]).stdout;
      return { rules: new Rulebook(flags, committed).rulesFor(file), mistake };
    }
  }
}
