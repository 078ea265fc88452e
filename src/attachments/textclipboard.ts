import { MarkdownCell } from '@jupyterlab/cells';
import type { NotebookPanel } from '@jupyterlab/notebook';
import { DisposableDelegate, type IDisposable } from '@lumino/disposable';
import { isSameJson } from '../core/json';
import { findLinks } from '../core/attachments/links';
import { freeKey } from '../core/attachments/names';
import { attachmentsOf, updateAttachments } from '../host/cellattachments';
import { filesOf, isEditable } from './editing';

/**
 * Carries the files of the links in text that is cut or copied from one markdown cell and
 * pasted in another, in any notebook. A name alone does not do: many cells have an image.png.
 */
export class TextClipboard {
  watch({ content }: NotebookPanel): IDisposable {
    const listening = new AbortController();
    const listen = (
      type: 'cut' | 'copy' | 'paste',
      handle: (cell: MarkdownCell, text: string, event: Event) => void
    ): void =>
      content.node.addEventListener(
        type,
        event => {
          const cell = content.activeCell;
          if (
            cell instanceof MarkdownCell &&
            // A cut has taken the event's target out of the page by now.
            event.composedPath().some(node => node === cell.editor?.host)
          ) {
            const text = event.clipboardData?.getData('text/plain') ?? '';
            handle(cell, text.replace(/\r\n?/g, '\n'), event);
          }
        },
        // After the editor has filled the clipboard, and before it pastes.
        { capture: type === 'paste', signal: listening.signal }
      );
    listen('cut', (cell, text) => this._copy(cell, text));
    listen('copy', (cell, text) => this._copy(cell, text));
    listen('paste', (cell, text, event) => this._paste(cell, text, event));
    return new DisposableDelegate(() => listening.abort());
  }

  private _copy({ model }: MarkdownCell, text: string): void {
    this._text = text;
    this._files = new Map(filesOf(model).filter(([key]) => text.includes(key)));
  }

  private _paste(cell: MarkdownCell, text: string, event: Event): void {
    const files = this._files;
    if (text !== this._text || files.size === 0 || !isEditable(cell.model)) {
      return;
    }
    const all = new Map(Object.entries(attachmentsOf(cell.model)));
    let pasted = '';
    let copied = 0;
    for (const link of findLinks(text, [...files.keys()])) {
      const file = files.get(link.key);
      if (file === undefined) {
        continue;
      }
      const key = freeKey(link.key, key =>
        all.has(key)
          ? !isSameJson(all.get(key), file)
          : key !== link.key && files.has(key)
      );
      all.set(key, file);
      pasted += text.slice(copied, link.start) + key;
      copied = link.end;
    }
    event.preventDefault();
    event.stopPropagation();
    updateAttachments(cell.model, Object.fromEntries(all));
    // As JupyterLab pastes, so that trust sees just what it would have.
    cell.editor?.replaceSelection?.(pasted + text.slice(copied));
  }

  private _files = new Map<string, unknown>();
  private _text = '';
}
