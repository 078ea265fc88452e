// When a notebook cleans to what git has already, although the bytes would differ.
import { isPlainObject, omit, type JsonObject } from '../../core/json';
import type { IBytes } from '../../core/jsonstream/bytes';
import { cellsOf, mapCells, metadataOf } from '../../core/notebook/cells';
import { hasCrlf, readNotebook } from '../../core/notebook/read';
import type { IFinding } from '../../core/scrub/rules';
import { SYNAPSE_KEY } from '../../core/scrub/synapse';
import { using } from '../io/input';
import { render } from '../notebook/render';
import type { Rules } from '../notebook/rules';
import type { Index } from './blobs';
import type { Git } from './git';
import { blobId, isSameText, textId, withEnding } from './hashes';
import type { Reply } from './protocol';

export class Staged {
  private _autocrlf?: string;

  constructor(
    private readonly _git: Git,
    private readonly _index: Index
  ) {}

  /**
   * Reply with the staged blob if it passes a test.
   *
   * @param content The file, or its clean form.
   */
  replyIf(
    file: string,
    content: IBytes,
    test: (blob: IBytes) => boolean,
    reply: Reply
  ): boolean {
    const hasReplied = this._index.withBlob(file, blob => {
      if (!test(blob)) {
        return false;
      }
      // Git expects the line endings of the file, if it is going to convert them.
      if (hasCrlf(content) && !hasCrlf(blob) && this._converts(file)) {
        using(withEnding(blob, '\r\n'), ({ bytes }) => reply(bytes));
      } else {
        reply(blob);
      }
      return true;
    });
    return hasReplied ?? false;
  }

  /** Whether something is staged for the file, and git would not store these bytes as that. */
  differsFrom(file: string, cleaned: IBytes): boolean {
    const id = this._index.entry(file)?.id;
    return (
      id !== undefined &&
      id !== blobId(cleaned, id) &&
      !(this._hasAutocrlf() && id === textId(cleaned, '\n', id))
    );
  }

  private _converts(file: string): boolean {
    const [text, eol] = ['text', 'eol'].map(
      name => this._git.attribute(name, [file])[0]
    );
    return text === 'unspecified'
      ? eol !== 'unspecified' || this._hasAutocrlf()
      : text !== 'unset';
  }

  private _hasAutocrlf(): boolean {
    this._autocrlf ??= this._git.config('core.autocrlf') ?? 'false';
    return !/^(false|no|off|0)$/i.test(this._autocrlf);
  }
}

/** Whether a staged blob and a clean notebook differ by no more than a run and a save. */
export function isSameButForRun(
  blob: IBytes,
  cleaned: JsonObject,
  rules: Rules
): boolean {
  const textOf = (notebook: JsonObject): string =>
    using(render(rules, { notebook, crlf: false }), ({ bytes }) =>
      blobId(bytes)
    );
  try {
    const parsed = readNotebook(blob);
    const { notebook, findings } = rules.scrub(parsed.notebook);
    if (!findings.every(isNewFinding)) {
      return false;
    }
    if (textOf(notebook) === textOf(cleaned)) {
      return true;
    }
    // In another layout, even what Jupyter adds on a first run would rewrite every line.
    const hasIds = cellsOf(notebook).some(cell => 'id' in cell);
    return (
      using(render(rules, parsed), ({ bytes }) => !isSameText(bytes, blob)) &&
      textOf(unrun(notebook, hasIds)) === textOf(unrun(cleaned, hasIds))
    );
  } catch {
    return false;
  }
}

/** What the first release let through. Finding it must not make a notebook modified. */
function isNewFinding({ kind, names }: IFinding): boolean {
  return kind === 'widget-state' && names?.[0] === SYNAPSE_KEY;
}

/** A notebook without what a kernel says of itself, and what Jupyter upgrades on saving. */
function unrun(notebook: JsonObject, hasIds: boolean): JsonObject {
  const { kernelspec, language_info, ...rest } = metadataOf(notebook);
  const kernel = isPlainObject(kernelspec) ? kernelspec.name : undefined;
  return {
    ...mapCells(omit(notebook, 'nbformat_minor'), cell =>
      hasIds ? cell : omit(cell, 'id')
    ),
    metadata: { ...rest, kernel: kernel ?? 'python3' }
  };
}
