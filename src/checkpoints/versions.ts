import type { TranslationBundle } from '@jupyterlab/translation';
import { formatMoment } from '../host/format';
import type { IDraft } from '../tokens';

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
  /** The size of the kept outputs that belong to it, if it has any. */
  readonly results?: number;
  /** Why it cannot be restored, if so. */
  readonly problem: string;
}

export function versionOf(draft: IDraft): IVersion {
  return { ...PLAIN_VERSION, ...draft, kind: 'draft', unsaved: true };
}

export function isDraft(version: IVersion): version is IVersion & IDraft {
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

/** A version's title and time, for a list that has no columns. */
export function describe(version: IVersion, trans: TranslationBundle): string {
  return trans.__(
    '%1, %2',
    titleOf(version, trans),
    formatMoment(version.time)
  );
}

export function titleOf(version: IVersion, trans: TranslationBundle): string {
  if (version.problem) {
    return trans.__('Damaged');
  }
  const titles = {
    manual: version.unsaved ? trans.__('Checkpoint') : trans.__('Saved'),
    safety: trans.__('Checkpoint'),
    autosave: trans.__('Autosaved'),
    draft: trans.__('Unsaved edits')
  };
  return version.name || version.reason || titles[version.kind];
}
