// What the buttons of a row in the panel do.
import { Dialog, InputDialog, showDialog } from '@jupyterlab/apputils';
import type { NotebookPanel } from '@jupyterlab/notebook';
import type { TranslationBundle } from '@jupyterlab/translation';
import { attachmentsOf } from '../host/cellattachments';
import { Chooser } from '../host/chooser';
import { sourceOf } from '../host/notebooks';
import { showingFailure } from '../host/showfailure';
import {
  addFiles,
  isEditable,
  removeAttachments,
  renameAttachment
} from './editing';
import { removeEmbeddedData } from './embedded';
import { download } from './files';
import { fileName, type IItem } from './items';

export class ItemActions {
  constructor(panel: NotebookPanel, trans: TranslationBundle) {
    this._panel = panel;
    this._trans = trans;
  }

  get isReadOnly(): boolean {
    return this._panel.context.model.readOnly;
  }

  canChange({ cell }: IItem): boolean {
    return !this.isReadOnly && (!cell || isEditable(cell));
  }

  async reveal({ cellIndex }: IItem): Promise<void> {
    const { content } = this._panel;
    if (cellIndex >= 0) {
      content.deselectAll();
      content.activeCellIndex = cellIndex;
      await content.scrollToItem(cellIndex);
    }
  }

  download(item: IItem): Promise<void> {
    return download(fileName(item), item.file?.entry, this._trans);
  }

  async rename({ cell, key, name }: IItem): Promise<void> {
    const trans = this._trans;
    const dot = name.lastIndexOf('.');
    const { value } = await InputDialog.getText({
      title: trans.__('Rename Attachment'),
      label: trans.__('New name'),
      text: name,
      selectionRange: dot > 0 ? dot : undefined,
      okLabel: trans.__('Rename')
    });
    if (cell && value !== null) {
      await this._change(trans.__('Cannot Rename'), () =>
        renameAttachment(cell, key, value.trim(), trans)
      );
    }
  }

  async copy({ cell, key, name }: IItem): Promise<void> {
    if (!cell) {
      return;
    }
    const trans = this._trans;
    const file = attachmentsOf(cell)[key];
    const cells = [...this._panel.context.model.cells];
    const targets = cells.filter(
      target =>
        target !== cell && target.type === 'markdown' && isEditable(target)
    );
    const active = this._panel.content.activeCell?.model;
    const label = trans.__('Copy "%1" to', name);
    const chooser = new Chooser({
      items: [...targets, null],
      initial: targets.find(target => target === active),
      label,
      text: [label],
      describe: target => {
        if (!target) {
          return trans.__('A new cell below');
        }
        const [line] = sourceOf(target).trim().slice(0, 40).split('\n');
        return trans.__('Cell %1: %2', cells.indexOf(target) + 1, line);
      }
    });
    const { button } = await showDialog({
      title: trans.__('Copy Attachment'),
      body: chooser,
      buttons: [
        Dialog.cancelButton(),
        Dialog.okButton({ label: trans.__('Copy') })
      ],
      focusNodeSelector: 'select'
    });
    if (button.accept) {
      const target = chooser.chosen;
      await this._change(trans.__('Cannot Copy'), () =>
        target
          ? addFiles(this._panel, target, [[key, file]], 'end')
          : addFiles(this._panel, cell, [[key, file]], 'below')
      );
    }
  }

  remove({ cell, key }: IItem): Promise<void> {
    return this._change(this._trans.__('Cannot Delete'), () =>
      cell
        ? removeAttachments([{ cell, keys: [key] }])
        : removeEmbeddedData(this._panel.context.model, [key], this._trans)
    );
  }

  private _change(title: string, change: () => void): Promise<void> {
    return showingFailure(title, () => {
      change();
      // The keys that undo work only there.
      this._panel.content.activate();
    });
  }

  private _panel: NotebookPanel;
  private _trans: TranslationBundle;
}
