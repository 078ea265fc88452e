import { Notification } from '@jupyterlab/apputils';
import { PathExt } from '@jupyterlab/coreutils';
import type { Contents } from '@jupyterlab/services';
import type { TranslationBundle } from '@jupyterlab/translation';
import type { IDisposable } from '@lumino/disposable';
import type { JsonObject } from '../core/json';
import { cellsOf, metadataOf } from '../core/notebook/cells';
import { tagsOf } from '../core/scrub/directives';
import type { IScrubOptions } from '../core/scrub/options';
import {
  hasScriptHeader,
  scriptExtension,
  writeScript
} from '../core/scrub/script';
import { messageOf, unlessMissing } from '../host/errors';

/** Writes the script beside one open notebook. */
export class ScriptWriter implements IDisposable {
  constructor(contents: Contents.IManager, trans: TranslationBundle) {
    this._contents = contents;
    this._trans = trans;
  }

  get isDisposed(): boolean {
    return this._isDisposed;
  }

  /** Note the state of the notebook that is in its file, and so presumably in its script. */
  loaded(notebook: JsonObject): void {
    this._written = codeOf(notebook);
  }

  /** Never fails: the notebook is saved by now, and a notification tells of the script. */
  async saved(
    path: string,
    notebook: JsonObject,
    options: IScrubOptions
  ): Promise<void> {
    try {
      if (await this._write(path, notebook, options)) {
        this._written = codeOf(notebook);
        this._warn(null);
      }
    } catch (error) {
      this._warn(
        this._trans.__('The script was not written: %1', messageOf(error))
      );
    }
  }

  dispose(): void {
    this._isDisposed = true;
    this._warn(null);
  }

  /** @returns Whether the script is now that of `notebook`. */
  private async _write(
    path: string,
    notebook: JsonObject,
    options: IScrubOptions
  ): Promise<boolean> {
    const trans = this._trans;
    if (options.scriptOnSave === 'off') {
      return false;
    }
    const extension = scriptExtension(metadataOf(notebook));
    if (!extension) {
      throw new Error(
        trans.__('the language is unknown until a kernel has run.')
      );
    }
    const hidden = options.scrubOnSave ? options.removeTaggedCells : [];
    const scriptOf = (cells: JsonObject[], which: 'all' | 'tagged'): string =>
      writeScript(
        cells.filter(
          cell => !hidden.some(tag => tagsOf(metadataOf(cell)).includes(tag))
        ),
        which,
        extension
      );
    const text = scriptOf(codeOf(notebook), options.scriptOnSave);
    const target =
      path.slice(0, path.length - PathExt.extname(path).length) + extension;
    const name = PathExt.basename(target);
    const existing = await this._read(target);
    const current = existing?.replaceAll('\r\n', '\n');
    const content = existing?.includes('\r\n')
      ? text.replaceAll('\n', '\r\n')
      : text;
    const write = async (): Promise<void> => {
      await this._contents.save(target, {
        type: 'file',
        format: 'text',
        content
      });
    };
    if (current === text) {
      return true;
    }
    if (current !== undefined && !hasScriptHeader(current, extension)) {
      throw new Error(
        trans.__('%1 exists, and nbscribe did not write it.', name)
      );
    }
    const earlier = (['all', 'tagged'] as const).map(which =>
      scriptOf(this._written, which)
    );
    if (current === undefined || earlier.includes(current)) {
      await write();
      return true;
    }
    // The notification is shown once, and acts on the latest save.
    this._overwrite = async () => {
      this._warn(null);
      if (hasScriptHeader((await this._read(target)) ?? text, extension)) {
        await write();
        this._written = codeOf(notebook);
      }
    };
    this._warn(
      trans.__(
        '%1 was left alone: it has changes that did not come from this notebook.',
        name
      ),
      {
        label: trans.__('Overwrite'),
        displayType: 'warn',
        callback: () =>
          void this._overwrite?.().catch(error => this._warn(messageOf(error)))
      }
    );
    return false;
  }

  private async _read(path: string): Promise<string | undefined> {
    const file = await unlessMissing(
      this._contents.get(path, { type: 'file', format: 'text', content: true })
    );
    return file && String(file.content);
  }

  /** Say each thing once, however often autosave runs into it. */
  private _warn(message: string | null, action?: Notification.IAction): void {
    if (message === this._warning?.message) {
      return;
    }
    if (this._warning) {
      Notification.dismiss(this._warning.id);
    }
    this._warning =
      message && !this.isDisposed
        ? {
            message,
            id: Notification.warning(message, {
              autoClose: false,
              actions: action && [action]
            })
          }
        : undefined;
  }

  private _contents: Contents.IManager;
  private _isDisposed = false;
  private _overwrite?: () => Promise<void>;
  private _trans: TranslationBundle;
  private _warning?: { message: string; id: string };
  private _written: JsonObject[] = [];
}

/** The cells without their outputs, which are not to be held on to. */
function codeOf(notebook: JsonObject): JsonObject[] {
  return cellsOf(notebook).map(({ cell_type, source, metadata }) => ({
    cell_type,
    source,
    metadata
  }));
}
