import type { INotebookMetadata } from '@jupyterlab/nbformat';
import type { TranslationBundle } from '@jupyterlab/translation';
import { compareCells } from '../core/align/compare';
import {
  isSameWork,
  untrustedNotebook,
  type INotebook
} from '../core/notebook/value';
import { takeBack } from '../host/document/arrival';
import {
  contentOf,
  inheritingTrust,
  replaceContent,
  snapshotOf,
  spliceCells
} from '../host/document/modelcontent';
import { withChoices } from './choices';
import type { NotebookHistory } from './notebookhistory';
import { keepOrAsk } from './safety';
import { isDraft, type IVersion } from './versions';

/** Restores versions of one notebook, and undoes the latest restore. */
export class Restorer {
  constructor(history: NotebookHistory, trans: TranslationBundle) {
    this._history = history;
    this._trans = trans;
  }

  get canUndo(): boolean {
    return !!this._undo;
  }

  async restore(version: IVersion): Promise<void> {
    await (version.unsaved
      ? this._restoreAsEdit(version)
      : this._restoreFile(version));
  }

  /**
   * Put one cell of `version` in the place of what it has become, or back where it was.
   *
   * @returns Its index in the notebook.
   */
  async restoreCell(version: IVersion, index: number): Promise<number> {
    const { model } = this._history.context;
    const { cells } = await this._history.readToRestore(version);
    if (!cells[index]) {
      throw new Error(this._trans.__('It has no cell %1.', index + 1));
    }
    await this._protectScreen(this._trans.__('Before restoring a cell'));
    const before = snapshotOf(model);
    const { current, position } = compareCells(cells, before.cells).find(
      row => row.earlier?.index === index
    )!;
    spliceCells(model, position, current ? 1 : 0, [
      inheritingTrust(model, cells[index], current)
    ]);
    this._undo = this._takingBack(before);
    return position;
  }

  forgetUndo(): void {
    this._undo = null;
  }

  async undo(): Promise<void> {
    const undo = this._undo;
    if (undo) {
      this._undo = null;
      try {
        if (this._history.isExposed) {
          await this._protectScreen(this._trans.__('Before undoing a restore'));
        }
        await undo();
      } catch (error) {
        this._undo ??= undo;
        throw error;
      }
    }
  }

  /** For what never was the file. It reaches the disk by a save, and so is scrubbed if due. */
  private async _restoreAsEdit(version: IVersion): Promise<void> {
    const { model } = this._history.context;
    const notebook = await this._history.readToRestore(version);
    await this._protectScreen(this._trans.__('Before restoring'));
    const { scrub } = await this._history.storageRule();
    const before = snapshotOf(model);
    const metadata = withChoices(notebook.metadata, before.metadata, !!scrub);
    replaceContent(model, { ...notebook, metadata });
    this._undo = this._takingBack(before);
    if (isDraft(version)) {
      version.onRecovered();
    }
  }

  private async _restoreFile(version: IVersion): Promise<void> {
    const history = this._history;
    const { context, file } = history;
    const reason = this._trans.__('Before restoring');
    const load = async (id: string): Promise<void> => {
      const { scrub } = await history.storageRule();
      const current = context.model.metadata;
      await context.restoreCheckpoint(id);
      await context.revert();
      const restored = context.model.metadata;
      const metadata = withChoices(restored, current, !!scrub);
      if (metadata !== restored) {
        context.model.sharedModel.setMetadata(metadata as INotebookMetadata);
      }
    };
    const { kept, before } = await file.exclusively(async () => {
      // The only checkpoint of a stock server is the one to be restored.
      const kept = history.hasStore
        ? await keepOrAsk(history.protectFile(reason), this._trans)
        : undefined;
      if (history.isExposed) {
        await this._protectScreen(reason);
      }
      const before = snapshotOf(context.model);
      await load(version.id);
      return { kept, before };
    });
    await this._saveIfDue();
    const restored = contentOf(context.model);
    const undoOnScreen = this._takingBack(before);
    this._undo = async () => {
      // The earlier file would overwrite what anyone has written since.
      if (
        kept &&
        (await file.checkDisk()) === 'unchanged' &&
        isSameWork(restored, contentOf(context.model))
      ) {
        await file.exclusively(() => load(kept));
        await this._saveIfDue();
        if (!isSameWork(before, contentOf(context.model))) {
          replaceContent(context.model, before);
        }
      } else {
        await undoOnScreen();
      }
    };
    history.refresh();
  }

  /** An undo of what has just changed the screen, which keeps all that is typed or pulled later. */
  private _takingBack(before: INotebook): () => Promise<void> {
    const { model } = this._history.context;
    const after = contentOf(model);
    return async () => takeBack(model, before, after);
  }

  /** The server knows no scrub rules, and no choices that were not saved. A save does. */
  private async _saveIfDue(): Promise<void> {
    const { context, file } = this._history;
    const { scrub } = await this._history.storageRule();
    if (!file.base) {
      return;
    }
    const [disk, screen] = [
      untrustedNotebook(file.base),
      contentOf(context.model)
    ];
    const isDue = scrub
      ? scrub(disk) !== disk ||
        !isSameWork(disk, untrustedNotebook(scrub(screen)))
      : withChoices(disk.metadata, screen.metadata, false) !== disk.metadata;
    if (isDue) {
      // JupyterLab says why it fails, and the restore can be undone all the same.
      await context.save().catch(() => undefined);
    }
  }

  private async _protectScreen(reason: string): Promise<void> {
    await keepOrAsk(this._history.protectScreen(reason), this._trans);
  }

  private _history: NotebookHistory;
  private _trans: TranslationBundle;
  private _undo: (() => Promise<void>) | null = null;
}
