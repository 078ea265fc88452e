// What one view of a notebook shows of the changes to its file.
import { Dialog, showDialog } from '@jupyterlab/apputils';
import type { NotebookPanel } from '@jupyterlab/notebook';
import type { TranslationBundle } from '@jupyterlab/translation';
import { fileIcon, refreshIcon } from '@jupyterlab/ui-components';
import { DisposableSet, type IDisposable } from '@lumino/disposable';
import { Banner } from '../host/banner';
import type { Follower, Trouble } from './follower';

const CHANGED_CLASS = 'jp-nbscribe-changedOnDisk';

type Action = Banner.INotice['actions'][number];

export interface INoticeOptions {
  readonly panel: NotebookPanel;
  readonly follower: Follower;
  readonly newsActions: Action[];
  readonly trans: TranslationBundle;
}

export function createNotices(options: INoticeOptions): IDisposable {
  const { panel, follower, newsActions, trans } = options;
  const newsBanner = new Banner(panel, trans, true);
  const troubleBanner = new Banner(panel, trans);
  let told: string | undefined;
  const update = (): void => {
    const { news, trouble } = follower;
    newsBanner.display(
      news && {
        icon: refreshIcon,
        message: describeNews(follower, trans),
        actions: newsActions,
        onDismiss: () => follower.dismissNews()
      }
    );
    for (const cell of panel.content.widgets) {
      cell.toggleClass(CHANGED_CLASS, !!news?.cells.has(cell.model));
    }
    const message = trouble ? describeTrouble(trouble, trans) : undefined;
    // One that the user has dismissed stays away.
    if (message !== told) {
      told = message;
      troubleBanner.display(
        trouble && message
          ? { icon: fileIcon, message, actions: remedies(trouble, options) }
          : null
      );
    }
  };
  follower.changed.connect(update, newsBanner);
  update();
  return DisposableSet.from([newsBanner, troubleBanner]);
}

export function describeTrouble(
  trouble: Trouble,
  trans: TranslationBundle
): string {
  const name = (branch: string): string =>
    branch ? `“${branch}”` : trans.__('no branch');
  switch (trouble.kind) {
    case 'missing':
      return trans.__(
        'The file was removed or renamed on disk. Your work is still here, unsaved.'
      );
    case 'unreadable':
      return trans.__(
        'The file on disk is no notebook just now. Your work is still here, unsaved. %1',
        trouble.reason
      );
    case 'switched':
      return trans.__(
        'Autosave is paused: your unsaved edits began on %1, and git is now on %2.',
        name(trouble.from),
        name(trouble.to)
      );
    case 'undone':
      return trans.__(
        'Autosave is paused, so that the file keeps the changes that you undid.'
      );
    case 'unseen':
      return trans.__(
        'Autosave is paused: your unsaved edits are now in another version of the file.'
      );
  }
}

function describeNews(
  { news, versionProblem }: Follower,
  trans: TranslationBundle
): string {
  const what = news?.count
    ? trans._n(
        '%1 cell changed on disk.',
        '%1 cells changed on disk.',
        news.count
      )
    : trans.__("The notebook's settings changed on disk.");
  return versionProblem
    ? trans.__('%1 No version was kept first: %2', what, versionProblem)
    : what;
}

function remedies(
  { kind }: Trouble,
  { panel: { context }, trans }: INoticeOptions
): Action[] {
  // JupyterLab shows the errors of these itself.
  const action = (label: string, run: () => Promise<unknown>): Action => ({
    label,
    onClick: () => void run().catch(() => undefined)
  });
  const reload = async (): Promise<void> => {
    const { button } = await showDialog({
      title: trans.__('Reload from Disk?'),
      body: trans.__(
        'This brings back the changes on disk, and discards all that you have not saved.'
      ),
      buttons: [
        Dialog.cancelButton(),
        Dialog.warnButton({ label: trans.__('Reload') })
      ],
      defaultButton: 0
    });
    if (button.accept) {
      await context.revert();
    }
  };
  return [
    action(trans.__('Save'), () => context.save()),
    kind === 'undone'
      ? action(trans.__('Reload'), reload)
      : action(trans.__('Save As…'), () => context.saveAs())
  ];
}
