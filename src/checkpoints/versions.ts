import type { INotebook } from '../core/notebook/value';

/** A checkpoint, as the server describes it. */
export interface IVersion {
  readonly id: string;
  /** ISO 8601, in UTC. */
  readonly time: string;
  readonly kind: 'manual' | 'safety' | 'autosave' | 'draft';
  readonly name: string;
  readonly reason: string;
  /** Whether it came from the editor, as opposed to being a copy of the file. */
  readonly unsaved: boolean;
  readonly size: number | null;
  /** Why it cannot be restored, if so. */
  readonly problem: string;
}

/** Unsaved edits from an earlier visit, shown among the checkpoints. */
export interface IDraftVersion extends IVersion {
  readonly kind: 'draft';
  read(): INotebook;
  /** Called once the draft is back in the notebook. */
  onRecovered(): void;
}

export function isDraft(version: IVersion): version is IDraftVersion {
  return version.kind === 'draft';
}

/** What a version has when only its id and time are known. */
export const PLAIN_VERSION = {
  kind: 'manual',
  name: '',
  reason: '',
  unsaved: false,
  size: null,
  problem: ''
} as const;
