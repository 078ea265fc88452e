// What the plugins of this feature share among themselves.
import { Token } from '@lumino/coreutils';
import type { NotebookContext } from '../host/notebooks';
import type { NotebookHistory } from './notebookhistory';

export interface INotebookHistories {
  historyOf(context: NotebookContext): NotebookHistory;
}

export const INotebookHistories = new Token<INotebookHistories>(
  'nbscribe:INotebookHistories',
  'Tracks the saves and versions of open notebooks.'
);

export const CommandIDs = {
  createCheckpoint: 'nbscribe:create-checkpoint',
  showHistory: 'nbscribe:show-history',
  previewVersion: 'nbscribe:preview-version',
  restoreVersion: 'nbscribe:restore-version',
  restoreCell: 'nbscribe:restore-cell',
  undoRestore: 'nbscribe:undo-restore',
  deleteVersion: 'nbscribe:delete-version',
  eraseHistory: 'nbscribe:erase-history',
  recoverDeleted: 'nbscribe:recover-deleted-notebook',
  recoverDraft: 'nbscribe:recover-draft',
  discardDraft: 'nbscribe:discard-draft',
  setAutosaveInterval: 'nbscribe:set-autosave-interval'
} as const;
