import { COMPARE_VERSION, SHOW_HISTORY } from '../tokens';

export const CommandIDs = {
  createCheckpoint: 'nbscribe:create-checkpoint',
  showHistory: SHOW_HISTORY,
  showFileHistory: 'nbscribe:show-file-history',
  compareVersion: COMPARE_VERSION,
  previewVersion: 'nbscribe:preview-version',
  restoreVersion: 'nbscribe:restore-version',
  restoreCell: 'nbscribe:restore-cell',
  undoRestore: 'nbscribe:undo-restore',
  deleteVersion: 'nbscribe:delete-version',
  eraseHistory: 'nbscribe:erase-history',
  recoverDeleted: 'nbscribe:recover-deleted-notebook'
} as const;
